import type { IndexedField } from "../../../search/indexed-field.js";

/** Before 1.2 an index has no list of its keys. Each field keeps its own, and the total is a running count. */
export class Rolls {
  /** It drifts upwards: a key whose last value turns unfit is never taken off. */
  total = 0;
  /** The documents that the field has been given a value of, but holds none of now. */
  private readonly absent = new Map<IndexedField, Set<number>>();

  constructor(private readonly fields: readonly IndexedField[]) {}

  absentFrom(field: IndexedField): ReadonlySet<number> {
    return this.absent.get(field) ?? new Set();
  }

  /** After each write to a field. `had` is whether it held a value before. */
  note(field: IndexedField, doc: number, had: boolean, isRejected: boolean): void {
    const has = field.has(doc);
    const absent = this.absent.get(field) ?? new Set<number>();
    this.absent.set(field, absent);
    if (has) absent.delete(doc);
    else absent.add(doc);
    if (has === had || isRejected || this.fields.some((other) => other !== field && other.has(doc))) return;
    this.total += has ? 1 : -1;
  }

  /** Before a document is removed. */
  strike(doc: number): void {
    if (this.fields.some((field) => field.has(doc))) this.total--;
    for (const absent of this.absent.values()) absent.delete(doc);
  }
}
