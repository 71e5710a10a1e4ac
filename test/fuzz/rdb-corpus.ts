// The real servers' dumps, cut into small files of one value or one module's data. A checksum of zero is not checked.
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { gunzipSync } from "node:zlib";
import { modulesOf } from "../../src/handlers/module-types.js";
import { readRdb } from "../../src/rdb/file.js";
import { Source } from "../../src/rdb/source.js";
import { dumpFile, DUMPS } from "../rdb/samples.js";
import type { Corpus } from "./mutator.js";

const LONGEST_RECORD = 2500;
const END = "\xff" + "\0".repeat(8);

async function smallFilesOf(name: string) {
  const bytes = gunzipSync(readFileSync(dumpFile(name)));
  const source = new Source(Readable.from([bytes])[Symbol.asyncIterator]());
  const header = bytes.toString("latin1", 0, 9);
  const records: string[] = [];
  let start = header.length;
  const cut = () => records.push(bytes.toString("latin1", start, (start = source.offset)));
  const pass = () => {};
  const visitor = { key: cut, library: pass, index: pass, unreadableIndexes: pass, dictionary: pass };
  await readRdb(source, modulesOf("redis"), visitor);
  records.push(bytes.toString("latin1", start, bytes.length - END.length));
  return records
    .filter((record) => record.length <= LONGEST_RECORD && !/^\0.(integer|string)/s.test(record))
    .map((record) => header + record + END);
}

export const RDB_FILES: Corpus = {
  samples: (await Promise.all(Object.keys(DUMPS).map(smallFilesOf))).flat(),
  pieces: [
    ...Array.from({ length: 256 }, (_, byte) => String.fromCharCode(byte)),
    "\x80\x7f\xff\xff\xff",
    "\x81" + "\xff".repeat(8),
    "\xc3\x02\x80\x7f\xff\xff\xff",
  ],
};
