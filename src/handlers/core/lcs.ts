import type { Bytes } from "../../base/bytes.js";
import type { ArgReader } from "../../protocol/args.js";
import { refusal, syntaxError } from "../../protocol/errors.js";
import { map, type Reply } from "../../protocol/reply.js";
import type { CommandContext } from "../../execution/handler.js";

/** The server allows the table as many bytes as a string may have. */
const MOST_CELLS = 2 ** 29 / Uint32Array.BYTES_PER_ELEMENT;

/** Bytes that follow each other in both strings, by where they start in each. */
interface Run {
  inA: number;
  inB: number;
  length: number;
}

/** A longest common subsequence, last run first. */
function commonRuns(a: Bytes, b: Bytes): Run[] {
  const width = b.length + 1;
  const cells = (a.length + 1) * width;
  if (cells > MOST_CELLS) throw refusal("Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len");
  // Row i, column j: the answer's length for the first i bytes of a and the first j of b.
  const lengths = new Uint32Array(cells);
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

export function lcs({ db }: CommandContext, args: ArgReader): Reply {
  const [a, b] = args.take(2).map((key) => db.get(key) ?? "");
  if (typeof a !== "string" || typeof b !== "string") throw refusal("The specified keys must contain string values");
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

  const runs = commonRuns(a, b);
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
