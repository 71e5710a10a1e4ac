import type { Bytes } from "../../base/bytes.js";
import type { FieldIndex, Rejection } from "../field-index.js";
import { type VectorField, vectorBytes } from "../schema.js";
import type { Warn } from "../warnings.js";
import { createVectorIndex, type Neighbour, type VectorIndex } from "./index.js";

const NO_SLOT = -1;

/** Roughly how many distances a graph walk computes for each candidate that it keeps. */
const DISTANCES_PER_CANDIDATE = 16;

const isOutOfWasmMemory = (error: unknown): boolean => String(error).startsWith("RangeError: WebAssembly");

export interface NearestOptions {
  readonly k: number;
  readonly ef: number | undefined;
  /** The documents that passed the filter, if there is one. */
  readonly among: Int32Array | undefined;
  /** A filter that passes at most this share of the vectors is always applied first. */
  readonly filterFirstRatio: number;
}

/** One VECTOR field: a vector index, and which document owns each of its slots. */
export class VectorFieldIndex implements FieldIndex {
  readonly vectors: VectorIndex;
  private readonly slots: number[] = [];
  private readonly owners: number[] = [];

  /** `toBlob` gives a stored value's bytes as a query would send them. */
  constructor(
    private readonly field: VectorField,
    private readonly toBlob: (value: Bytes) => Bytes | undefined,
    private readonly warn: Warn,
  ) {
    this.vectors = createVectorIndex(field.vector);
  }

  ownerOf({ slot }: Neighbour): number {
    return this.owners[slot];
  }

  write(doc: number, value: Bytes): Rejection | undefined {
    const blob = this.toBlob(value);
    if (blob?.length !== vectorBytes(this.field)) return "not-a-vector";
    while (this.slots.length <= doc) this.slots.push(NO_SLOT);
    this.remove(doc);
    try {
      this.owners[(this.slots[doc] = this.vectors.add(blob))] = doc;
      return undefined;
    } catch (error) {
      if (!isOutOfWasmMemory(error)) throw error;
      this.warn(
        "value-not-indexed",
        `The emulator has no room for another vector, so a key is stored with its ${this.field.alias} left out of ` +
          `the index; drop some vector indexes, and write it again.`,
      );
      return "no-room";
    }
  }

  remove(doc: number): void {
    if (this.slots[doc] !== NO_SLOT) this.vectors.remove(this.slots[doc]);
    this.slots[doc] = NO_SLOT;
  }

  nearest(query: Bytes, { k, ef, among, filterFirstRatio }: NearestOptions): Neighbour[] {
    const { vectors } = this;
    if (!among) return vectors.nearest(query, k, { ef });
    const slots = among.map((doc) => this.slots[doc] ?? NO_SLOT).filter((slot) => slot !== NO_SLOT);

    // The fewer vectors pass, the further a walk must go to find enough of them, and the less a scan of them costs.
    const { algorithm, efRuntime } = this.field.vector;
    const walkCost = (DISTANCES_PER_CANDIDATE * Math.max(k, ef ?? efRuntime) * vectors.size) / slots.length;
    if (algorithm === "FLAT" || slots.length <= Math.max(walkCost, filterFirstRatio * vectors.size))
      return vectors.nearestAmong(query, k, slots);

    const passed = new Uint8Array(this.owners.length);
    for (const slot of slots) passed[slot] = 1;
    return vectors.nearest(query, k, { ef, accept: (slot) => passed[slot] === 1 });
  }
}
