import { readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { messageOf } from "../../src/base/errors.js";
import { Configuration } from "../../src/server/config/configuration.js";
import { readFlags } from "../../src/server/config/flags.js";
import { startServer } from "../../src/index.js";
import { startEmulator } from "../support/emulator.js";
import { temporaryFolder } from "./support.js";

/** The settings that a command line gives, or its error message. */
async function load(...words: string[]) {
  try {
    const config = new Configuration();
    config.load(await readFlags(words));
    return { ...config.values, ignored: [...config.ignored] };
  } catch (error) {
    return messageOf(error);
  }
}

async function fileOf(content: string | Buffer) {
  const file = join(await temporaryFolder(), "valkey.conf");
  await writeFile(file, content);
  return file;
}

const CLEAN = `port 7000\n# it's a comment\nREQUIREPASS "é b"\nbind 127.0.0.1 -::1\nsave 900 1\nloadmodule search.so\n`;
const utf16 = (text: string) => Buffer.from(text, "utf16le");

describe("a config file", () => {
  test.each([
    ["clean", CLEAN],
    ["a byte-order mark", `\ufeff${CLEAN}`],
    ["CRLF, blank lines and indentation", CLEAN.replaceAll("\n", " \r\n\r\n\t")],
    ["no last line break", CLEAN.trimEnd()],
    ["UTF-16LE", utf16(`\ufeff${CLEAN}`)],
    ["UTF-16BE", utf16(`\ufeff${CLEAN}`).swap16()],
    ["UTF-16 without a mark", utf16(CLEAN)],
  ])("reads the same with %s", async (_, content) => {
    expect(await load(await fileOf(content))).toMatchObject({
      port: 7000,
      requirepass: "\xc3\xa9 b",
      bind: "127.0.0.1 -::1",
      ignored: ["save", "loadmodule"],
    });
  });

  test.each([
    ["port 1\nprot 2", /^unknown setting name=prot .* line=2$/],
    ["\nport x", /^invalid setting name=port .* line=2 reason=/],
    ["\n\nrequirepass two words", /^setting takes exactly one value name=requirepass .* line=3$/],
    ['requirepass "open', /^unbalanced quotes .* line=1$/],
    [Buffer.from("port 1\nrequirepass caf\xe9", "latin1"), /^unclear text encoding.* line=2 cause="not valid UTF-8"$/],
    [Buffer.concat([Buffer.from("port 1\n"), utf16("port 2")]), /line=2 cause="a zero byte"$/],
    [utf16("\ufeffport 1\nport 2").subarray(0, -1), /line=2 cause="UTF-16LE ends in the middle/],
    [utf16("\ufeffport 1\n\ud800"), /line=2 cause="not valid UTF-16LE"$/],
  ])("with a mistake names the line (%#)", async (content, message) => {
    expect(await load(await fileOf(content))).toMatch(message);
  });

  test("can include another, but not itself", async () => {
    const inner = await fileOf("port 1\ntimeout 2");
    const outer = await fileOf(`include '${inner}'\nport 3`);
    expect(await load(outer)).toMatchObject({ port: 3, timeout: 2 });
    await writeFile(inner, `include '${outer}'`);
    expect(await load(outer)).toMatch(/^config file includes itself/);
  });
});

describe("the lines that Valkey takes", () => {
  test.each([
    ["list-max-ziplist-entries 512", { ignored: ["list-max-ziplist-entries"] }],
    ["lua-replicate-commands yes", { ignored: ["lua-replicate-commands"] }],
    ["cluster-announce-client-port 0", { ignored: ["cluster-announce-client-port"] }],
    ["tls-auto-reload-interval 0", { ignored: ["tls-auto-reload-interval"] }],
    ["slowlog-max-len 5", { "commandlog-slow-execution-max-len": 5 }],
    ['requirepass "a b"c', { requirepass: "a bc" }],
  ])("%s", async (line, settings) => {
    expect(await load(await fileOf(line))).toMatchObject(settings);
  });

  test("have their values checked, even where they have no effect", async () => {
    expect(await load(await fileOf("maxmemory-samples 0"))).toMatch(/line=1 reason="argument must be between 1 and 64/);
  });

  test("an include is sought in dir, and may have wildcards", async () => {
    const inner = await fileOf("timeout 2");
    for (const name of ["valkey.conf", "*.conf"])
      expect(await load(await fileOf(`dir '${dirname(inner)}'\ninclude ${name}`))).toMatchObject({ timeout: 2 });
  });

  test("tls-port 0 needs no certificate", async () => {
    const { client } = await startEmulator({ configFile: await fileOf("tls-port 0\ntls-cert-file /no/such.crt") });
    expect(await client.run("CONFIG GET tls-port")).toEqual(["tls-port", "0"]);
  });

  test("databases 32 gives 32, and a server with fewer refuses their data", async () => {
    const dir = await temporaryFolder();
    const { server, client } = await startEmulator({ dir, config: { databases: 32 } });
    for (const line of ["SELECT 31", "SET key value"]) await client.run(line);
    expect([await client.run("GET key"), await client.run("SELECT 32")]).toEqual([
      "value",
      { "-": "ERR DB index is out of range" },
    ]);
    const snapshot = await server.snapshot();
    await server.close();
    await expect(startServer({ dir })).rejects.toThrow("more databases");
    await expect((await startEmulator()).server.restore(snapshot)).rejects.toThrow("more databases");
  });
});

test("CONFIG REWRITE keeps the file's other lines, and the next start has the changes", async () => {
  const configFile = await fileOf("# Mine\nlua-time-limit 1\nuser old on\ntimeout 9\n");
  const { client } = await startEmulator({ configFile });
  await client.call("CONFIG", "SET", "busy-reply-threshold", 2, "save", "1 2", "requirepass", 'a "b');
  await client.run("ACL DELUSER old");
  await client.run("ACL SETUSER app on >secret ~it's (~other +get)");
  const state = (each) => Promise.all([each.run("ACL LIST"), each.run("CONFIG GET lua-time-limit save timeout")]);
  for (let time = 0; time < 2; time++) expect(await client.run("CONFIG REWRITE")).toEqual({ "+": "OK" });
  expect(await readFile(configFile, "utf8")).toMatch(/^# Mine\ntimeout 9\n# Generated by CONFIG REWRITE\n[^#]/);
  const next = await startEmulator({ configFile });
  await next.client.call("AUTH", 'a "b');
  expect(await state(next.client)).toEqual(await state(client));
});

describe("flags", () => {
  test("override the file, in any of their spellings", async () => {
    const words = ["--port=1", "--timeout 2", "--strict", "--save", "--bind", "::1", "-::2", "--requirepass", "--odd"];
    expect(await load(await fileOf(CLEAN), ...words)).toMatchObject({
      port: 1,
      timeout: 2,
      strict: true,
      bind: "::1 -::2",
      requirepass: "--odd",
    });
  });

  test.each([
    [["--prot", "1"], /^unknown setting name=prot$/],
    [["--port"], /^setting takes exactly one value/],
    [["--compat", "mysql"], /one of the following: valkey, valkey-1.2, valkey-1.1, valkey-1.0, redis/],
    [["-p", "1"], /^unexpected argument/],
    [["no-such.conf"], /^cannot read the config file file=no-such.conf/],
  ])("%j is an error", async (words, message) => {
    expect(await load(...words)).toMatch(message);
  });
});
