import type { Bytes } from "../../../base/bytes.js";
import { parseDouble } from "../../../base/numbers.js";
import { scoreOf } from "../../../search/geo/cells.js";
import { parsePoint, type Point } from "../../../search/geo/point.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import { Postings } from "../../../search/postings.js";
import type { FieldTerms } from "../../../search/term-index.js";
import type { RedisField } from "../schema.js";
import { Buckets } from "./buckets.js";
import { Tags } from "./structures.js";
import { Words } from "./words.js";

/** After so many writes an index gives its history up, and with it a little fidelity, for speed. */
export const LONGEST_HISTORY = 4096;

const numberOf = ({ type }: RedisField, item: Bytes): number =>
  type === "GEO" ? scoreOf(parsePoint(item) as Point) : (parseDouble(item) as number);

/**
 * What Redis's structures hold beyond the present documents, all of it by rank. A deleted or rewritten document stays
 * in them as a ghost until garbage is collected. It is never a hit, but a query stops at it, which shows in the scores
 * of those that follow.
 */
export class History {
  readonly ghosts = new Set<number>();
  private readonly postings = new Map<FieldTerms, Postings>();
  private readonly numbers = new Map<RedisField, Buckets>();
  private readonly lackers = new Map<RedisField, number[]>();

  /** Notes what a document that is being written has in a field. */
  note(rank: number, field: RedisField, items: readonly Bytes[] | undefined): void {
    if (!items && field.indexesMissing) this.lacking(field).push(rank);
    if (field.type !== "NUMERIC" && field.type !== "GEO") return;
    for (const item of items ?? []) this.bucketsOf(field).add({ rank, value: numberOf(field, item) });
  }

  /** Makes a ghost of a document that is still in the fields. */
  bury(rank: number, doc: number, fields: readonly IndexedField[]): void {
    this.ghosts.add(rank);
    for (const { index } of fields) {
      if (!(index instanceof Words || index instanceof Tags)) continue;
      const positions = index instanceof Words ? index.positionsIn(doc) : [];
      const postings = this.postings.get(index.terms) ?? new Postings();
      this.postings.set(index.terms, postings);
      index.terms.contents.view(doc).forEach((id, at) => postings.add(id, rank, positions[at] ?? 0));
    }
  }

  /** Undefined if no ghost has the term in this field. */
  postingsWith(id: number, field: FieldTerms): Postings | undefined {
    const postings = this.postings.get(field);
    return postings?.length(id) ? postings : undefined;
  }

  bucketsOf(field: RedisField): Buckets {
    if (!this.numbers.has(field)) this.numbers.set(field, new Buckets());
    return this.numbers.get(field) as Buckets;
  }

  lacking(field: RedisField): number[] {
    if (!this.lackers.has(field)) this.lackers.set(field, []);
    return this.lackers.get(field) as number[];
  }

  forgetGhosts(): void {
    const { ghosts } = this;
    for (const buckets of this.numbers.values()) buckets.forget(ghosts);
    for (const [field, ranks] of this.lackers)
      this.lackers.set(
        field,
        ranks.filter((rank) => !ghosts.has(rank)),
      );
    this.postings.clear();
    ghosts.clear();
  }
}
