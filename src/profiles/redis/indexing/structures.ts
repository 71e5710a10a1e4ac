// The structures behind TAG and NUMERIC fields, where a document may have several values.
import type { Bytes } from "../../../base/bytes.js";
import type { Rejection } from "../../../search/field-index.js";
import { NumericIndex } from "../../../search/numeric/numeric-index.js";
import { TagIndex } from "../../../search/tag/tag-index.js";
import type { RedisTagField } from "../schema.js";
import { Census } from "./census.js";
import { redisIndexing } from "./values.js";

export class Tags extends TagIndex {
  readonly census = new Census(this.tags, () => this.field.suffixTrie);

  constructor(private readonly field: RedisTagField) {
    super((value) => redisIndexing.splitTags(value, field));
  }

  override write(doc: number, _value: Bytes, items: readonly Bytes[] = []): undefined {
    const { field } = this;
    this.store(
      doc,
      items.length === 1
        ? redisIndexing.splitTags(items[0], field)
        : items.flatMap((item) => redisIndexing.splitTags(item, field)),
    );
  }
}

/** A document's first number is the one that it is sorted and loaded by. */
export class Numbers extends NumericIndex {
  private readonly further = new Map<number, readonly number[]>();

  constructor() {
    super((text) => redisIndexing.parseNumber(text));
  }

  override write(doc: number, _value: Bytes, items: readonly Bytes[] = []): Rejection | undefined {
    if (items.length === 0) return "not-a-number";
    const rejection = super.write(doc, items[0]);
    if (rejection || items.length === 1) return rejection;
    const further = [...new Set(items.map(Number))].slice(1);
    for (const number of further) this.ordered.insert(number, doc);
    this.further.set(doc, further);
    return undefined;
  }

  override purge(doc: number): void {
    super.purge(doc);
    if (!this.hasLists) return;
    for (const number of this.further.get(doc) ?? []) this.ordered.remove(number, doc);
    this.further.delete(doc);
  }

  /** Whether any document has more than one number. */
  get hasLists(): boolean {
    return this.further.size > 0;
  }
}
