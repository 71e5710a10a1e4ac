import { describe, expect, test } from "vitest";
import { Harness } from "../../../src/testing/harness.js";
import { startEmulator } from "../../support/emulator.js";
import { failure, OK, runAll } from "../../server/support.js";

describe("INFO", () => {
  test("gives the sections asked for", async () => {
    const { client, server } = await startEmulator();
    await runAll(client, "SELECT 2", "SET a 1", "SET b 1 EX 100");
    expect(await client.run("INFO KEYSPACE cluster")).toBe(
      "# Cluster\r\ncluster_enabled:0\r\n\r\n# Keyspace\r\ndb2:keys=2,expires=1,avg_ttl=0,keys_with_volatile_items=0\r\n",
    );
    expect((await client.run("INFO")).split("\r\n")).toEqual(
      expect.arrayContaining([`process_id:${process.pid}`, `tcp_port:${server.port}`, "loading:0", "role:master"]),
    );
    expect(await client.run("INFO modules")).toMatch(/module:name=search,[^]*search_number_of_indexes:0/);
    expect(await client.run("INFO nosuch")).toBe("");
  });
});

describe("CONFIG", () => {
  test("reads by name or pattern, and changes all or nothing", async () => {
    const { client } = await startEmulator();
    expect(await client.run("CONFIG SET maxmemory 2gb LUA-TIME-LIMIT 7 search.max-indexes 5")).toEqual(OK);
    expect(await client.run("CONFIG SET maxmemory 1k timeout x")).toEqual({
      "-": "ERR CONFIG SET failed (possibly related to argument 'timeout') - argument couldn't be parsed into an integer",
    });
    expect(await client.run("CONFIG GET maxmemory maxmemor? busy-* search.max-indexes")).toEqual(
      "busy-reply-threshold 7 maxmemory 2147483648 search.max-indexes 5".split(" "),
    );
  });

  test("can set every changeable setting to what it shows", async () => {
    const { client } = await startEmulator();
    const all = await client.run("CONFIG GET *");
    expect(all.length).toBeGreaterThan(400);
    for (let at = 0; at < all.length; at += 2)
      expect([OK, failure(/can't set (immutable|protected) config$/)], all[at]).toContainEqual(
        await client.call("CONFIG", "SET", all[at], all[at + 1]),
      );
    expect(await client.run("CONFIG GET *")).toEqual(all);
  });

  test.each(["dir", "dbfilename", "logfile", "pidfile", "load", "unixsocket", "tls-key-file", "aclfile"])(
    "lets no client choose the path %s",
    async (name) => {
      const { client } = await startEmulator();
      expect(await client.run(`CONFIG SET ${name} elsewhere`)).toEqual(
        failure(/can't set (immutable|protected) config$/),
      );
    },
  );
});

describe("COMMAND", () => {
  test("describes commands and finds their keys", async () => {
    const { client } = await startEmulator();
    const [mset, unknown, subcommand] = await client.run("COMMAND INFO mset nosuch CONFIG|get");
    expect(mset.slice(0, 6)).toEqual(["mset", -3, [{ "+": "write" }, { "+": "denyoom" }], 1, -1, 2]);
    expect([unknown, subcommand[0]]).toEqual([null, "config|get"]);
    expect(await client.run("COMMAND")).toHaveLength(await client.run("COMMAND COUNT"));
    expect(await client.run("COMMAND LIST FILTERBY PATTERN client|no-*")).toEqual([
      "client|no-evict",
      "client|no-touch",
    ]);
    expect(await runAll(client, "COMMAND GETKEYS ZUNIONSTORE d 2 a b WEIGHTS 1 2", "COMMAND GETKEYS PING")).toEqual([
      ["d", "a", "b"],
      { "-": "ERR The command has no key arguments" },
    ]);
  });

  test("DOCS gives arguments as a tree", async () => {
    const { client } = await startEmulator();
    const [, docs] = await client.run("COMMAND DOCS hset");
    const leaf = (name: string, type = "string") => ["name", name, "type", type];
    expect(docs.at(-1)).toEqual([
      leaf("key", "key"),
      [...leaf("field-value", "block"), "flags", [{ "+": "multiple" }], "arguments", [leaf("field"), leaf("value")]],
    ]);
    expect(await client.run("COMMAND DOCS")).toHaveLength(2 * (await client.run("COMMAND COUNT")));
  });

  test("every container has HELP", async () => {
    const { client } = await startEmulator();
    expect(await client.run("CONFIG HELP")).toContainEqual({ "+": "GET parameter [parameter ...]" });
  });
});

describe("the command files", () => {
  test("describe every handler", async () => {
    const { commands } = new Harness({ directives: [] }).server;
    await commands.loadAll();
    const undescribed = commands.families.flatMap(({ spec, handlers }) =>
      Object.keys(handlers.value!).filter((name) => !(name in spec.commands)),
    );
    expect(undescribed).toEqual([]);
  });
});

test("under the Redis profile, CONFIG and FT.CONFIG share the search settings", async () => {
  const { client } = await startEmulator({ compat: "redis", config: { "search-min-prefix": "3" } });
  expect(await client.run("CONFIG SET search-default-dialect 2")).toEqual({ "+": "OK" });
  expect(await client.run("FT.CONFIG GET DEFAULT_DIALECT")).toEqual([[{ "+": "DEFAULT_DIALECT" }, "2"]]);
  expect(await client.run("CONFIG GET search-min-pr*")).toEqual(["search-min-prefix", "3"]);
  const valkey = await startEmulator();
  expect(await valkey.client.run("CONFIG GET search-*")).toEqual([]);
});
