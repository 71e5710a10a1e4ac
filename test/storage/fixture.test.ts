import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { startServer } from "../../src/index.js";
import { runAll, temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";
import { request, WireClient } from "../support/wire-client.js";
import { contentsOf, filesIn, fileWith, hitsOf, open, SAMPLE, spawnEmulator } from "./support.js";

const COMMANDS = [
  ["FT.CREATE", "i", "SCHEMA", "title", "TEXT"],
  ["HSET", "k", "title", "café au lait", "colour", "#fff"],
];
const TYPED = `# It's a menu\n\nft.create i SCHEMA title TEXT\n  Hset k title "café\\x20au lait" colour #fff  \n`;
const RESP = Buffer.concat(COMMANDS.map(request)).toString();

const SAVED_AS: Record<string, (text: string) => string | Buffer> = {
  "it is": (text) => text,
  "UTF-8 with a mark": (text) => `\ufeff${text}`,
  "UTF-16 with a mark": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "big-endian UTF-16": (text) => Buffer.from(text, "utf16le").swap16(),
  CRLF: (text) => text.replace(/\r?\n/g, "\r\n"),
  LF: (text) => text.replaceAll("\r", ""),
  gzip: (text) => gzipSync(text),
  "no last line end": (text) => text.trimEnd(),
  "blank lines around": (text) => `\n\n${text}\n \n`,
};

test.each(Object.keys(SAVED_AS))("typed commands and RESP load when saved as: %s", async (way) => {
  for (const text of [TYPED, RESP]) {
    const { client } = await startEmulator({ load: await fileWith(SAVED_AS[way](text)) });
    expect(await client.run("FT.SEARCH i café")).toEqual([1, "k", COMMANDS[1].slice(2)]);
  }
});

test("RESP carries any bytes", async () => {
  const value = { base64: Buffer.from([0xff, 0, 13, 10, 10]).toString("base64") };
  const { client } = await startEmulator({ load: await fileWith(request(["SET", "k", value])) });
  expect(await client.run("GET k")).toEqual(value);
});

test.each([
  ["SET a 1\n\nSET b 'open\n", /unbalanced quotes .* line=3/],
  [Buffer.from("SET a 1\nSET b caf\xe9\n", "latin1"), /unclear text encoding.* line=2/],
  ["SET\xa0a 1\n", /line=1 .* hint="no-break spaces/],
  ["SET a 1\nSETT b 2\n", /line=2 cause="ERR unknown command 'SETT'/],
  ["FLUSHALL\nFT.CREATE i SCHEMA t TEXT\n# note\nSET a x\nINCR a\n", /line=5 cause="ERR value is not an integer/],
  ["SET a 1\nSUBSCRIBE news\n", /line=2 .*no place in a fixture/],
  [`${RESP}*2\r\n$3\r\nGET\r\n$5\r\nab`, /line=25 cause="the file ends in the middle/],
  [`${RESP}*2\r\n$3\r\nGET\r\n$1\r\nabc\r\n`, /malformed RESP .* line=25/],
])("a faulty fixture names its line and loads nothing: %#", async (content, message) => {
  const load = await fileWith(content);
  const dir = await temporaryFolder();
  await expect(startServer({ dir, load })).rejects.toThrow(message);
  expect(await filesIn(dir)).toEqual({});

  const { server, client } = await open(dir);
  await runAll(client, ...SAMPLE);
  const before = [await contentsOf(client), await filesIn(dir)];
  await expect(server.load(load)).rejects.toThrow(message);
  expect([await contentsOf(client), await filesIn(dir)]).toEqual(before);
});

test("a fixture builds on the data and settings of a running server, and is stored", async () => {
  const dir = await temporaryFolder();
  const { server, client } = await open(dir, { search: { maxPrefixes: 9 } });
  await client.run("HSET old t word");
  await server.load(
    await fileWith("MULTI\nRENAME old a\nFT.CREATE i PREFIX 9 a b c d e f g h i SCHEMA t TEXT\nEXEC\nSAVE"),
  );
  await server.close();
  expect(await hitsOf((await open(dir)).client, "i", "word")).toEqual(["a"]);
});

test("at start-up, a fixture seeds only an empty data folder", async () => {
  const [dir, load] = [await temporaryFolder(), await fileWith("INCR starts")];
  await (await open(dir, { load })).server.close();
  const { client, log } = await open(dir, { load });
  expect(await client.run("GET starts")).toBe("1");
  expect(log.join()).toContain("Skipped the fixture");
});

test("what fails can be skipped, and each line is then listed", async () => {
  const load = await fileWith(`SET a 1\nSET b "stray" quote"\nINCR a a\nINCR a\n`);
  await expect(startServer({ load })).rejects.toThrow(/line=2 .*--load-errors skip/);
  const { server, client, log } = await open(await temporaryFolder());
  await server.load(load, { loadErrors: "skip" });
  expect(await client.run("GET a")).toBe("2");
  for (const lines of [server.warnings.map(({ message }) => message), log.filter((line) => line.includes("Skipped"))])
    expect(lines).toEqual([expect.stringMatching(/quotes .*line=2/), expect.stringMatching(/line=3 .*wrong number/)]);
});

test("several fixtures load in order", async () => {
  const load = [await fileWith("RPUSH order first"), await fileWith("RPUSH order second")];
  const { port } = await spawnEmulator(["--load", load[0], "--load", load[1]]);
  for (const client of [(await startEmulator({ load })).client, await WireClient.connect(port)]) {
    expect(await client.run("LRANGE order 0 -1")).toEqual(["first", "second"]);
    client.close();
  }
});
