import type { Bytes } from "../base/bytes.js";

/** The text between a name's first `{` and the next `}`, if there is any. In a cluster, it alone decides the slot. */
export function hashTagOf(name: Bytes): Bytes | undefined {
  const open = name.indexOf("{");
  const close = open < 0 ? -1 : name.indexOf("}", open);
  return close > open + 1 ? name.slice(open + 1, close) : undefined;
}
