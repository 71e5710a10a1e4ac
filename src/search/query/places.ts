import { blockSizeFor } from "../../base/int-lists.js";
import { type DocList, integersFor } from "./doc-list.js";

const NONE = -1;
const SLOTS_PER_DOC = 3;

/** Finds where a document stands in a list. Unlike an array by id, its table stays in the processor's cache. */
export class Places {
  private readonly table: Int32Array;
  private readonly shift: number;

  constructor(private readonly docs: DocList) {
    const table = (this.table = integersFor({ length: blockSizeFor(SLOTS_PER_DOC * docs.length + 2) }).fill(NONE));
    this.shift = Math.clz32(table.length) + 1;
    for (let place = 0; place < docs.length; place++) table[this.slotOf(docs[place])] = place;
  }

  /** -1 if it is not there. */
  of(doc: number): number {
    return this.table[this.slotOf(doc)];
  }

  private slotOf(doc: number): number {
    const { table, docs } = this;
    let slot = Math.imul(doc, 0x9e3779b1) >>> this.shift;
    while (table[slot] !== NONE && docs[table[slot]] !== doc) slot = (slot + 1) & (table.length - 1);
    return slot;
  }
}
