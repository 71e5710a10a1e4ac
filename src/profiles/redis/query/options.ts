import type { Bytes } from "../../../base/bytes.js";
import type { ArgReader } from "../../../protocol/args.js";
import { invalid, readWhole, saying } from "../arguments.js";

/** The options of a command that bear on what its query matches, and how that is scored. */
export class Options {
  readonly parameters = new Map<Bytes, Bytes>();
  dialect?: number;
  timeoutMs?: number;
  verbatim?: boolean;
  keepsStopWords?: boolean;
  inOrder?: boolean;
  /** Negative for no limit. */
  slop?: number;
  /** As written. */
  language?: Bytes;
  expander?: Bytes;
  scorer?: Bytes;
  tanhFactor?: number;
  /** What the HAMMING scorer compares payloads with. */
  payload?: Bytes;
  inFields?: readonly Bytes[];
  inKeys?: readonly Bytes[];
}

export function readDialect(args: ArgReader): number {
  if (args.done) throw invalid("Need an argument for DIALECT");
  return readWhole(args, saying("DIALECT requires a non negative integer >=1 and <= 4"), 1, 4);
}
