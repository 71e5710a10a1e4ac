import type { Bytes } from "../base/bytes.js";
import type { DataSettings } from "./settings.js";

/** Every value but a string that has never been written to in place. */
export interface Structure {
  /** As TYPE names it. */
  readonly type: string;
  /** How many elements it has, if it is made of such. */
  readonly size?: number;
  /** As OBJECT ENCODING names it. It is "raw" for the types that do not say. */
  encodingUnder?(settings: DataSettings): string;
  /** A copy that later writes to either side do not reach. */
  clone(): Structure;
  /** Commands that rebuild this value, under a key that does not exist, on this server or a real one. A stream has none. */
  toCommands?(key: Bytes): Iterable<Bytes[]>;
}

export type Value = Bytes | Structure;

export const typeOf = (value: Value): string => (typeof value === "string" ? "string" : value.type);

export const cloneValue = (value: Value): Value => (typeof value === "string" ? value : value.clone());
