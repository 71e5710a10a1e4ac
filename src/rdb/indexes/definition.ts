// An index as plain data, whether an RDB file or FT.INFO told of it.
import type { Bytes } from "../../base/bytes.js";
import type { Lineage } from "../format.js";

/** By keyword, in the order of the command: a flag, a value, or a list that goes with its count. */
export type Options = Readonly<Record<string, boolean | number | Bytes | readonly Bytes[] | undefined>>;

export interface FieldDefinition {
  readonly identifier: Bytes;
  readonly alias: Bytes;
  readonly type: Bytes;
  readonly vector?: { readonly algorithm: Bytes; readonly parameters: Options };
  readonly options?: Options;
}

export interface IndexDefinition {
  /** Whose module defined it. */
  readonly lineage: Lineage;
  readonly db: number;
  readonly name: Bytes;
  readonly options: Options;
  readonly fields: readonly FieldDefinition[];
  readonly aliases?: readonly Bytes[];
  readonly synonyms?: readonly (readonly [word: Bytes, groups: readonly Bytes[]])[];
  /** With SKIPINITIALSCAN: the keys that it held, if they are known and not simply all. */
  readonly keys?: ReadonlySet<Bytes>;
}
