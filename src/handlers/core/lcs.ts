import type { Bytes } from "../../base/bytes.js";
import { isString } from "../../keyspace/string.js";
import type { ArgReader } from "../../protocol/args.js";
import { refusal, syntaxError } from "../../protocol/errors.js";
import { map, type Reply } from "../../protocol/reply.js";
import type { CommandContext } from "../../execution/handler.js";

/** Bytes that follow each other in both strings, by where they start in each. */
interface Run {
  inA: number;
  inB: number;
  length: number;
}

/** A longest common subsequence, last run first. */
function commonRuns(a: Bytes, b: Bytes): Run[] {
  const width = b.length + 1;
  // Row i, column j: the answer's length for the first i bytes of a and the first j of b.
  const lengths = new Uint32Array((a.length + 1) * width);
  for (let i = 1; i <= a.length; i++)
    for (let j = 1, cell = i * width + 1; j <= b.length; j++, cell++)
      lengths[cell] =
        a[i - 1] === b[j - 1] ? lengths[cell - width - 1] + 1 : Math.max(lengths[cell - width], lengths[cell - 1]);

  const runs: Run[] = [];
  for (let i = a.length, j = b.length; i > 0 && j > 0;) {
    let length = 0;
    for (; i > 0 && j > 0 && a[i - 1] === b[j - 1]; i--, j--) length++;
    if (length > 0) runs.push({ inA: i, inB: j, length });
    else if (lengths[(i - 1) * width + j] > lengths[i * width + j - 1]) i--;
    else j--;
  }
  return runs;
}

export function lcs({ db, keyspace }: CommandContext, args: ArgReader): Reply {
  const [first, second] = args.take(2).map((key) => db.read(key) ?? "");
  if (!isString(first) || !isString(second)) throw refusal("The specified keys must contain string values");
  const flags = new Set<string>();
  let shortest = 0;
  while (!args.done) {
    const option = args.keyword();
    if (option === "MINMATCHLEN") shortest = args.integer();
    else if (["LEN", "IDX", "WITHMATCHLEN"].includes(option)) flags.add(option);
    else throw syntaxError();
  }
  if (flags.has("LEN") && flags.has("IDX"))
    throw refusal("If you want both the length and indexes, please just use IDX.");

  const tableBytes = (first.length + 1) * (second.length + 1) * Uint32Array.BYTES_PER_ELEMENT;
  if (tableBytes > keyspace.settings["proto-max-bulk-len"])
    throw refusal("Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len");
  const a = first.slice();
  const runs = commonRuns(a, second.slice());
  const common = runs.reduce((text, { inA, length }) => a.slice(inA, inA + length) + text, "");
  if (!flags.has("IDX")) return flags.has("LEN") ? common.length : common;
  const matches = runs
    .filter(({ length }) => length >= shortest)
    .map(({ inA, inB, length }) => {
      const ranges = [inA, inB].map((start) => [start, start + length - 1]);
      return flags.has("WITHMATCHLEN") ? [...ranges, length] : ranges;
    });
  return map(["matches", matches, "len", common.length]);
}
