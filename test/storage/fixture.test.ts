import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startServer } from "../../src/index.js";
import { runAll, temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";
import { request } from "../support/wire-client.js";
import { contentsOf, filesIn, hitsOf, open, SAMPLE } from "./support.js";

async function fixture(content: string | Buffer) {
  const file = join(await temporaryFolder(), "fixture.txt");
  await writeFile(file, content);
  return file;
}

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
  "no last line end": (text) => text.trimEnd(),
  "blank lines around": (text) => `\n\n${text}\n \n`,
};

test.each(Object.keys(SAVED_AS))("typed commands and RESP load when saved as: %s", async (way) => {
  for (const text of [TYPED, RESP]) {
    const { client } = await startEmulator({ load: await fixture(SAVED_AS[way](text)) });
    expect(await client.run("FT.SEARCH i café")).toEqual([1, "k", COMMANDS[1].slice(2)]);
  }
});

test("RESP carries any bytes", async () => {
  const value = { base64: Buffer.from([0xff, 0, 13, 10, 10]).toString("base64") };
  const { client } = await startEmulator({ load: await fixture(request(["SET", "k", value])) });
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
  const load = await fixture(content);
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
    await fixture("MULTI\nRENAME old a\nFT.CREATE i PREFIX 9 a b c d e f g h i SCHEMA t TEXT\nEXEC\nSAVE"),
  );
  await server.close();
  expect(await hitsOf((await open(dir)).client, "i", "word")).toEqual(["a"]);
});

test("at start-up, a fixture seeds only an empty data folder", async () => {
  const [dir, load] = [await temporaryFolder(), await fixture("INCR starts")];
  await (await open(dir, { load })).server.close();
  const { client, log } = await open(dir, { load });
  expect(await client.run("GET starts")).toBe("1");
  expect(log.join()).toContain("Skipped the fixture");
});
