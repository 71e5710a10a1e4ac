import type { Bytes } from "../../base/bytes.js";
import { IntColumn } from "../../base/int-lists.js";
import type { FieldIndex, Rejection } from "../field-index.js";
import { LimitExceeded } from "../limit-exceeded.js";
import { beginList, finishList } from "../query/doc-list.js";
import { type VectorField, vectorBytes } from "../schema.js";
import { createVectorIndex, type Neighbour, type VectorIndex } from "./index.js";

/** A slot is stored as one more than it is, so that zero can stand for none. */
const NONE = 0;

/** Roughly how many vectors a scan gets through in the time that a walk takes for each candidate that it keeps. */
const SCANNED_PER_CANDIDATE = 32;

/** By document, nearest first. */
export type Distances = Map<number, number>;

export interface NearestOptions {
  readonly k: number;
  readonly ef: number | undefined;
  /** The documents that passed the filter, if there is one. */
  readonly among: Int32Array | undefined;
  /** A filter that passes at most this share of the vectors is always applied first. */
  readonly filterFirstRatio: number;
}

/** One VECTOR field. A document may have several vectors, and is as near as the nearest of them. */
export class VectorFieldIndex implements FieldIndex {
  private readonly vectors: VectorIndex;
  /** By document its first slot, and by slot the next of the same document. */
  private readonly firstSlots = new IntColumn();
  private readonly nextSlots = new IntColumn();
  private readonly owners: number[] = [];
  private mostPerDoc = 1;
  /** The documents for whose vectors there was no memory. */
  private readonly leftOut = new Set<number>();

  /** `toBlob` gives a stored value's bytes as a query would send them. */
  constructor(
    private readonly field: VectorField,
    private readonly toBlob: (value: Bytes) => Bytes | undefined,
  ) {
    this.vectors = createVectorIndex(field.vector);
  }

  /** Of vectors, not of documents. */
  get count(): number {
    return this.vectors.size;
  }

  get memoryBytes(): number {
    return this.vectors.memoryBytes;
  }

  write(doc: number, value: Bytes, items?: readonly Bytes[]): Rejection | undefined {
    const blobs = items ?? [this.toBlob(value) ?? ""];
    if (blobs.some(({ length }) => length !== vectorBytes(this.field))) return "not-a-vector";
    this.remove(doc);
    this.mostPerDoc = Math.max(this.mostPerDoc, blobs.length);
    try {
      for (const blob of blobs) {
        const slot = this.vectors.add(blob);
        this.owners[slot] = doc;
        this.nextSlots.set(slot, this.firstSlots.get(doc));
        this.firstSlots.set(doc, slot + 1);
      }
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.leftOut.add(doc);
    }
    return undefined;
  }

  remove(doc: number): void {
    for (let link = this.firstSlots.get(doc); link !== NONE; link = this.nextSlots.get(link - 1))
      this.vectors.remove(link - 1);
    this.firstSlots.set(doc, NONE);
    this.leftOut.delete(doc);
  }

  nearest(query: Bytes, options: NearestOptions): Distances {
    const k = Math.min(options.k * this.mostPerDoc, this.vectors.size);
    return this.byDoc(k > 0 ? this.nearestSlots(query, k, options) : [], options.k);
  }

  within(query: Bytes, radius: number): Distances {
    return this.byDoc(this.vectors.within(query, radius), Infinity);
  }

  private nearestSlots(query: Bytes, k: number, { ef, among, filterFirstRatio }: NearestOptions): Neighbour[] {
    const { vectors } = this;
    if (!among) return vectors.nearest(query, k, { ef });
    const slots = this.slotsOf(among);

    // The fewer vectors pass, the further a walk must go to find enough of them, and the less a scan of them costs.
    const { algorithm, efRuntime } = this.field.vector;
    const walkCost = (SCANNED_PER_CANDIDATE * Math.max(k, ef ?? efRuntime) * vectors.size) / slots.length;
    if (algorithm === "FLAT" || slots.length <= Math.max(walkCost, filterFirstRatio * vectors.size))
      return vectors.nearestAmong(query, k, slots);

    const passed = new Uint8Array(this.owners.length);
    for (let at = 0; at < slots.length; at++) passed[slots[at]] = 1;
    return vectors.nearest(query, k, { ef, accept: (slot) => passed[slot] === 1 });
  }

  private slotsOf(docs: Int32Array): Int32Array {
    const { firstSlots, nextSlots, mostPerDoc } = this;
    const { items: slots, start } = beginList(Math.min(docs.length * mostPerDoc, this.vectors.size));
    let end = start;
    for (let at = 0; at < docs.length; at++)
      for (let link = firstSlots.get(docs[at]); link !== NONE; link = mostPerDoc > 1 ? nextSlots.get(link - 1) : NONE)
        slots[end++] = link - 1;
    return finishList(end);
  }

  /** An answer that lacks some vectors would look like a right one. */
  private byDoc(neighbours: readonly Neighbour[], most: number): Distances {
    if (this.leftOut.size > 0) throw new LimitExceeded(this.vectors.size, "vectors in this field, for lack of memory");
    const distances: Distances = new Map();
    for (const { slot, distance } of neighbours)
      if (distances.size < most && !distances.has(this.owners[slot])) distances.set(this.owners[slot], distance);
    return distances;
  }
}
