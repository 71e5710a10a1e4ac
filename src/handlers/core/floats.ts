// Scores, weights and coordinates. Valkey reads only decimals, and Redis whatever C reads.
import type { Bytes } from "../../base/bytes.js";
import { parseDouble, parseLooseDouble } from "../../base/numbers.js";
import type { Flavor } from "../../profiles/identity.js";

const isForeign = (flavor: Flavor, text: Bytes): boolean => flavor === "valkey" && /x/i.test(text);

export const readFloat = (flavor: Flavor, text: Bytes): number | undefined =>
  isForeign(flavor, text) ? undefined : parseDouble(text);

/** The bound of a range may be empty, or too large to hold. */
export function readBound(flavor: Flavor, text: Bytes): number | undefined {
  if (text === "") return 0;
  return isForeign(flavor, text)
    ? undefined
    : parseLooseDouble(flavor === "redis" ? text.replace(/^[ \t-\r]+/, "") : text);
}
