import type { Bytes } from "../base/bytes.js";
import { refusal } from "./errors.js";

/** What comes before the first `*` or `[` is read once, and no further than the name is long. */
const LONGEST_REREAD_PART = 256;

/** A client's glob, which then costs no more than a fixed number of steps for each byte that it is tried on. */
export function checkGlob(pattern: Bytes): Bytes {
  const start = pattern.search(/[*[]/);
  if (start < 0 || pattern.length - start <= LONGEST_REREAD_PART) return pattern;
  throw refusal(`valkey-search-emulator allows at most ${LONGEST_REREAD_PART} bytes from a pattern's first * or [ on`);
}
