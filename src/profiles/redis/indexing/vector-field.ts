import type { Bytes } from "../../../base/bytes.js";
import type { Rejection } from "../../../search/field-index.js";
import { type Distances, type NearestOptions, VectorFieldIndex } from "../../../search/vector/field.js";
import type { RedisVectorField } from "../schema.js";
import type { Ages } from "./ages.js";

/**
 * Under COSINE a vector of zeros is at no distance from anything, not even a great one. A range or a filtered search
 * passes it over. A plain search keeps it if it is among the first that it meets, as nothing proves to be nearer.
 */
export class Vectors extends VectorFieldIndex {
  private readonly zeros = new Set<number>();

  /** `holders` gives the documents that have a value in the field. */
  constructor(
    private readonly definition: RedisVectorField,
    private readonly ages: Ages,
    private readonly holders: () => Int32Array,
  ) {
    super(definition, (blob) => blob);
  }

  override get count(): number {
    return super.count + this.zeros.size;
  }

  override write(doc: number, value: Bytes, items: readonly Bytes[] = []): Rejection | undefined {
    const isZero = items.length === 1 && this.isZero(items[0]);
    const rejection = super.write(doc, value, isZero ? [] : items);
    if (isZero) this.zeros.add(doc);
    return rejection;
  }

  override remove(doc: number): void {
    super.remove(doc);
    if (this.zeros.size > 0) this.zeros.delete(doc);
  }

  override nearest(query: Bytes, options: NearestOptions): Distances {
    const isZero = this.isZero(query);
    if (options.among && isZero) return new Map();
    if (options.among || (this.zeros.size === 0 && !isZero)) return super.nearest(query, options);
    const firstMet = this.ages.inOrder(this.holders()).subarray(0, options.k);
    const kept = [...firstMet].filter((doc) => isZero || this.zeros.has(doc));
    const others = isZero ? [] : super.nearest(query, { ...options, k: options.k - kept.length });
    return new Map([...kept.map((doc) => [doc, NaN] as const), ...others]);
  }

  override within(query: Bytes, radius: number): Distances {
    return this.isZero(query) ? new Map() : super.within(query, radius);
  }

  private isZero(blob: Bytes): boolean {
    if (this.definition.vector.metric !== "COSINE") return false;
    for (let at = 0; at < blob.length; at++) if (blob.charCodeAt(at) !== 0) return false;
    return true;
  }
}
