import type { Bytes } from "../base/bytes.js";

/** Why a value was left out of its field. */
export type Rejection = "not-a-number" | "not-utf8" | "no-tags" | "not-a-vector" | "not-a-point" | "not-a-shape";

/** What index upkeep needs of each type of field. Documents are named by their small integer ids. */
export interface FieldIndex {
  /**
   * Replaces the document's value. If the new one is rejected, nothing has changed. Where a profile lets one value
   * stand for several, as a JSON array does, `items` has them.
   */
  write(doc: number, value: Bytes, items?: readonly Bytes[]): Rejection | undefined;
  /** Forgets a value that it holds. Until `purge`, the id may still turn up among this field's matches. */
  remove?(doc: number): void;
  /** A string equal to the value just written, if the index has one that all such documents can share. */
  sharedCopy?(doc: number, value: Bytes): Bytes | undefined;
  purge?(doc: number): void;
}
