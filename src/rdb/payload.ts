import type { Bytes } from "../base/bytes.js";
import type { Value } from "../keyspace/value.js";
import { LATEST_VERSION, type Lineage, Opcode } from "./format.js";
import type { Input } from "./input.js";
import type { Modules } from "./module-values.js";
import { Output } from "./output.js";
import { type Decoded, readerOf, skipKeyMetadata } from "./read-value.js";
import { seal } from "./seal.js";
import { writeValue } from "./write-value.js";

export function dumpValue(value: Value, lineage: Lineage): Bytes {
  const body = new Output();
  writeValue(body, value, lineage);
  return seal(body, LATEST_VERSION[lineage]);
}

/** Throws `Malformed`. */
export function restoreValue(body: Input, lineage: Lineage, modules: Modules): Decoded {
  let type = body.byte();
  if (lineage === "redis" && type === Opcode.ownExtra) {
    skipKeyMetadata(body);
    type = body.byte();
  }
  return readerOf(lineage, type)(body, modules);
}
