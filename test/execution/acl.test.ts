import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { startServer } from "../../src/index.js";
import { Harness } from "../../src/testing/harness.js";
import { startEmulator } from "../support/emulator.js";
import { temporaryFolder } from "../server/support.js";

const OK = { "+": "OK" };
const error = (text: string) => ({ "-": expect.stringContaining(text) });

async function startWithUser(rules: string, options = {}) {
  const emulator = await startEmulator({ users: { app: `on >secret ${rules}` }, ...options });
  const app = await emulator.connect();
  expect(await app.run("AUTH app secret")).toEqual(OK);
  return { ...emulator, app };
}

async function configFileWith(...lines: string[]) {
  const file = join(await temporaryFolder(), "valkey.conf");
  await writeFile(file, lines.join("\n"));
  return file;
}

describe("a user's rights", () => {
  test("hold inside scripts, and are checked again at EXEC and when a wait ends", async () => {
    const { client, app, connect } = await startWithUser("~app:* +@all");
    expect(await app.call("EVAL", "return redis.pcall('GET', 'other')", 0)).toEqual(error("ACL failure in script"));
    expect(await app.call("EVAL", "return redis.acl_check_cmd('GET', 'other')", 0)).toBe(null);
    const waiter = await connect();
    await waiter.run("AUTH app secret");
    const popped = waiter.run("BLPOP app:queue 0");
    await expect.poll(() => client.run("INFO clients")).toContain("blocked_clients:1");
    await Promise.all([app.run("MULTI"), app.run("SET app:1 x")]);

    await client.run("ACL SETUSER app resetkeys");
    await client.run("RPUSH app:queue job");
    expect(await app.run("EXEC")).toEqual([error("ACLs rules changed")]);
    expect(await popped).toEqual(error("NOPERM"));
    expect(await client.run("LLEN app:queue")).toBe(1);
    const log = await client.run("ACL LOG");
    expect(log.map((entry) => entry[5])).toEqual(["multi", "toplevel", "lua"]);
  });

  test("end the connections that may not stay", async () => {
    const { client, app, connect } = await startWithUser("&news +@all");
    const idle = await connect();
    await idle.run("AUTH app secret");
    await app.run("SUBSCRIBE news");
    await client.run("ACL SETUSER app resetchannels");
    await expect(app.read()).rejects.toThrow("closed");
    expect(await idle.run("PING")).toEqual({ "+": "PONG" });
    await client.run("ACL DELUSER app");
    await expect(idle.read()).rejects.toThrow("closed");
  });

  test.for([
    ["valkey", "The user does not have permission to access the key prefix"],
    ["redis", "NOPERM User does not have the required permissions to query the index"],
  ])("must cover an index's prefixes under %s", async ([compat, refusal]) => {
    const { client, app } = await startWithUser("%R~app:* +@all", { compat });
    await client.run("FT.CREATE own PREFIX 1 app:doc: SCHEMA t TAG");
    await client.run("FT.CREATE wider PREFIX 2 app:doc: doc: SCHEMA t TAG");
    await client.run("FT.CREATE everything SCHEMA t TAG");
    expect(await app.run("FT.SEARCH own @t:{a}")).toEqual([0]);
    for (const line of [
      "FT.SEARCH wider @t:{a}",
      "FT.AGGREGATE everything @t:{a}",
      "FT.INFO wider",
      "FT.DROPINDEX wider",
    ])
      expect(await app.run(line), line).toEqual({ "-": refusal });
    expect(await client.run("FT._LIST")).toHaveLength(3);
  });

  test.for([
    ["~* +@all", true],
    ["~* +emulator", true],
    ["~app:* +@all", false],
    ["%R~* +@all", false],
    ["~* db=0 +@all", false],
    ["~* +@all -@admin", false],
    ["~* +@all -@write", false],
    ["~* +@all -@read", false],
    ["~* +@read +@write +@slow", false],
  ] as const)("%s reach EMULATOR: %s", async ([rules, isAllowed]) => {
    const { server, app } = await startWithUser(rules);
    await server.call("SET", "key", "value");
    expect(Array.isArray(await app.run("EMULATOR EXPORT"))).toBe(isAllowed);
    expect(await app.run("EMULATOR RESET")).toEqual(isAllowed ? OK : error("NOPERM"));
    expect(await server.call("DBSIZE")).toBe(isAllowed ? 0 : 1);
  });

  test.for([
    ["~* +@all", true],
    ["%R~* +@read", true],
    ["~* +@all -@dangerous -flushall", true],
    ["~app:* +@all", false],
    ["~* +@all -@hash", false],
    ["~* db=0 +@all", false],
    ["~* +get", false],
    ["~* +@all off", false],
  ] as const)("%s let it read everything: %s", async ([rules, isAllowed]) => {
    const { server } = new Harness({ directives: [{ name: "user", value: `app on >secret ${rules}` }] });
    await server.listen();
    expect(["secret", "wrong"].map((word) => server.access.mayReadEverything("app", word))).toEqual([isAllowed, false]);
    await server.close();
  });
});

describe("the settings that restrict access", () => {
  test("user lines close the default user", async () => {
    const configFile = await configFileWith("user default off", 'user app on ">two words" ~* +@all');
    const { server, client } = await startEmulator({ configFile });
    expect(await client.run("GET key")).toEqual(error("NOAUTH"));
    expect(await client.run("AUTH default x")).toEqual(error("WRONGPASS"));
    expect(await client.call("AUTH", "app", "two words")).toEqual(OK);
    expect(await server.call("SET", "key", "value")).toBe("OK");
  });

  test("requirepass is the default user's password", async () => {
    const { client, connect } = await startEmulator();
    await client.run("CONFIG SET requirepass first");
    await client.run("ACL SETUSER default >second");
    expect(await (await connect()).run("AUTH second")).toEqual(OK);
    await client.run("CONFIG SET requirepass third");
    expect(await (await connect()).run("AUTH second")).toEqual(error("WRONGPASS"));
  });

  test("aclfile is read at the start and by ACL LOAD, all or nothing, and written by ACL SAVE", async () => {
    const aclfile = await configFileWith("user app on >secret ~app:* +get (~other +set)");
    const { client } = await startEmulator({ aclfile });
    const lines = await client.run("ACL LIST");
    expect(await client.run("ACL SAVE")).toEqual(OK);
    expect(await readFile(aclfile, "utf8")).toBe(`${lines.join("\n")}\n`);
    await client.run("ACL SETUSER passing on");
    expect([await client.run("ACL LOAD"), await client.run("ACL LIST")]).toEqual([OK, lines]);
    await writeFile(aclfile, "user other on\nuser app +nothing");
    expect(await client.run("ACL LOAD")).toEqual(error(":2: Error in applying operation '+nothing'"));
    expect(await client.run("ACL LIST")).toEqual(lines);
  });

  test("rename-command holds for clients and their scripts, and leaves the handle alone", async () => {
    const configFile = await configFileWith(
      'rename-command FLUSHALL ""',
      'rename-command EMULATOR ""',
      "rename-command GET fetch",
    );
    const { server, client } = await startEmulator({ configFile });
    await client.run("SET key value");
    for (const line of ["flushall", "GET key", "EMULATOR RESET"])
      expect(await client.run(line)).toEqual(error("unknown command"));
    expect(await client.call("EVAL", "return redis.pcall('FLUSHALL')", 0)).toEqual(error("Unknown command"));
    expect([await client.run("FETCH key"), await client.call("EVAL", "return redis.call('fetch', 'key')", 0)]).toEqual([
      "value",
      "value",
    ]);
    await server.reset();
    expect(await client.run("DBSIZE")).toBe(0);
  });

  test.for([
    [["user app on >hunter2 +nothing"], "Unknown command or category"],
    [["user app on (>hunter2"], "Unmatched parenthesis"],
    [["user app on <hunter2"], "does not exist"],
    [["user app on", "user app off"], "defined twice"],
    [["aclfile /no/such/file"], "cannot read the ACL file"],
    [["aclfile users.acl", "user app on"], "choose one"],
    [["rename-command NOTHING x"], "no such command"],
    [["rename-command GET SET"], "the new name is taken"],
  ] as const)("%j stops the start", async ([lines, reason]) => {
    const failure = await startServer({ configFile: await configFileWith(...lines) }).catch((thrown) => thrown);
    const said = JSON.stringify([failure.message, failure.context]);
    expect(said).toContain(reason);
    expect(said).not.toContain("hunter2");
  });
});

test("passwords reach no log, journal or recording", async () => {
  const record = join(await temporaryFolder(), "session.jsonl");
  const log: string[] = [];
  const config = { "slowlog-log-slower-than": 0 };
  const { server, client, connect } = await startEmulator({
    record,
    config,
    loglevel: "debug",
    log: (line) => log.push(line),
  });
  const monitor = await connect();
  await monitor.run("MONITOR");
  const lines = ["ACL SETUSER app on >hunter2 ~* +@all", "ACL SETUSER app <hunter2x", "ACL DRYRUN app AUTH hunter2"];
  for (const line of [...lines, "AUTH app hunter2x", "AUTH app hunter2", "HELLO 2 AUTH app hunter2"])
    await client.run(line);
  const generated = await client.run("ACL GENPASS");
  const shown = [await client.run("SLOWLOG GET -1"), await client.run("ACL LOG"), await client.run("EMULATOR JOURNAL")];
  shown.push(await monitor.read(), await monitor.read(), await monitor.read());
  await server.close();
  const everything = JSON.stringify([shown, log, await readFile(record, "utf8")]);
  expect(everything).toContain("(redacted)");
  expect(everything).not.toMatch(new RegExp(`hunter2|${generated}`));
});
