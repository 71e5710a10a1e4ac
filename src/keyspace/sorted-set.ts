import type { Bytes } from "../base/bytes.js";
import type { Random } from "../base/random.js";
import { formatDouble } from "../base/numbers.js";
import { Extent, inChunks, type NamedCollection } from "./collection.js";
import { Ranking, type Scored } from "./ranking.js";
import { type Page, ScanMap } from "./scan-map.js";
import { type DataSettings, DEFAULT_SETTINGS } from "./settings.js";

/** Members in order of score, then of their bytes. */
export class SortedSet implements NamedCollection {
  private readonly scores = new ScanMap<number>();
  private readonly order = new Ranking();
  private extent = new Extent();

  static of(entries: Iterable<Scored>): SortedSet {
    const set = new SortedSet();
    for (const { member, score } of entries) set.set(member, score);
    return set;
  }

  get type(): string {
    return "zset";
  }

  get size(): number {
    return this.scores.size;
  }

  encodingUnder(settings: DataSettings): string {
    const fits = this.extent.isWithin(settings["zset-max-listpack-entries"], settings["zset-max-listpack-value"]);
    return fits ? "listpack" : "skiplist";
  }

  /** As the real server's does when it is given to SORT. */
  outgrowListpack(): void {
    this.extent.note(Infinity, 0);
  }

  /** A listpack holds a whole score as an integer, and so has no -0. */
  dropSignsOfZero(): void {
    if (this.encodingUnder(DEFAULT_SETTINGS) !== "listpack") return;
    for (const { member, score } of this.slice()) if (Object.is(score, -0)) this.set(member, 0);
  }

  score(member: Bytes): number | undefined {
    return this.scores.get(member);
  }

  set(member: Bytes, score: number): void {
    this.unlink(member);
    this.scores.set(member, score);
    this.extent.note(this.size, member.length);
    this.order.insert(member, score);
  }

  delete(member: Bytes): boolean {
    this.unlink(member);
    return this.scores.delete(member);
  }

  rank(member: Bytes): number | undefined {
    const score = this.score(member);
    return score === undefined
      ? undefined
      : this.countWhile((entry) => entry.score < score || (entry.score === score && entry.member < member));
  }

  /** The rank of the first entry to fail a test that all later ones fail too. */
  countWhile(test: (entry: Scored) => boolean): number {
    return this.order.countWhile(test);
  }

  /** By rank, `to` excluded. */
  slice(from = 0, to = this.size): Scored[] {
    return this.order.slice(from, to);
  }

  names(): Bytes[] {
    return this.slice().map(({ member }) => member);
  }

  randomName(random: Random): Bytes | undefined {
    return this.scores.randomKey(random);
  }

  page(cursor: number, count: number): Page {
    return this.scores.page(cursor, count);
  }

  clone(): SortedSet {
    const copy = SortedSet.of(this.slice());
    copy.extent = this.extent.clone();
    return copy;
  }

  toCommands(key: Bytes): Iterable<Bytes[]> {
    const pairs = this.slice().flatMap(({ member, score }) => [formatDouble(score), member]);
    return inChunks("ZADD", key, pairs);
  }

  private unlink(member: Bytes): void {
    const score = this.score(member);
    if (score !== undefined) this.order.remove(member, score);
  }
}
