import type { Bytes } from "../../base/bytes.js";
import type { FieldIndex, Rejection } from "../field-index.js";
import { OrderedValues } from "./ordered-values.js";

/** One NUMERIC field. */
export class NumericIndex implements FieldIndex {
  readonly ordered = new OrderedValues();
  /** By document; NaN where there is none. */
  private readonly values: number[] = [NaN];

  constructor(private readonly parse: (text: Bytes) => number | undefined) {}

  /** NaN, which lies in no range, if the document has none. */
  valueOf(doc: number): number {
    return doc < this.values.length ? this.values[doc] : NaN;
  }

  write(doc: number, text: Bytes): Rejection | undefined {
    const value = this.parse(text);
    if (value === undefined) return "not-a-number";
    this.purge(doc);
    while (this.values.length < doc) this.values.push(NaN);
    this.values[doc] = value;
    this.ordered.insert(value, doc);
    return undefined;
  }

  purge(doc: number): void {
    if (Number.isNaN(this.valueOf(doc))) return;
    this.ordered.remove(this.values[doc], doc);
    this.values[doc] = NaN;
  }
}
