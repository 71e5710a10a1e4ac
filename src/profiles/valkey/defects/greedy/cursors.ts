// Places in one key's text, visited from left to right as the real module visits them.
import type { Span } from "../../../../search/query/matcher.js";
import type { Proximity } from "../../../../search/query/query.js";

/** A bit for each TEXT field. */
export type FieldSet = bigint;

export const ALL_FIELDS: FieldSet = -1n;

/** The same positions in several fields are one place. */
export interface Place extends Span {
  readonly fields: FieldSet;
}

export interface Cursor {
  /** The fields that its part of the query may match in. */
  readonly scope: FieldSet;
  /** Undefined once it has passed its last place. */
  readonly place: Place | undefined;
  step(): void;
  /** To a place that starts at this position or later. The present one must start before it. */
  jump(position: number): void;
}

type Placed = Cursor & { readonly place: Place };

const isPlaced = (cursor: Cursor): cursor is Placed => cursor.place !== undefined;

function jumpAll(cursors: readonly Cursor[], position: number): void {
  for (const cursor of cursors) if (isPlaced(cursor) && cursor.place.start < position) cursor.jump(position);
}

export class Word implements Cursor {
  private at = 0;

  constructor(
    readonly scope: FieldSet,
    private readonly places: readonly Place[],
  ) {}

  get place(): Place | undefined {
    return this.places.at(this.at);
  }

  step(): void {
    this.at++;
  }

  jump(position: number): void {
    while ((this.place?.start ?? Infinity) < position) this.at++;
  }
}

export class Alternatives implements Cursor {
  /** Once it has jumped, the real module moves an alternative by two places at every step. */
  private stride = 1;

  constructor(
    readonly scope: FieldSet,
    private readonly options: readonly Cursor[],
  ) {}

  get place(): Place | undefined {
    const { foremost } = this;
    const fields = foremost.reduce((all, { place }) => all | place.fields, 0n);
    return foremost.length > 0 ? { ...foremost[0].place, fields } : undefined;
  }

  step(): void {
    for (const option of this.foremost) for (let moves = 0; moves < this.stride; moves++) option.step();
  }

  jump(position: number): void {
    jumpAll(this.options, position);
    this.stride = 2;
  }

  private get foremost(): Placed[] {
    const placed = this.options.filter(isPlaced);
    const start = Math.min(...placed.map(({ place }) => place.start));
    return placed.filter(({ place }) => place.start === start);
  }
}

/** Until its parts lie as they should, it moves the one that it blames, even if a match needed that one's place. */
export class Together implements Cursor {
  readonly scope: FieldSet;
  place: Place | undefined;
  /** The parts, in the order in which they have to follow each other. */
  private row: readonly Placed[] = [];

  constructor(
    private readonly parts: readonly Cursor[],
    private readonly proximity: Proximity,
  ) {
    this.scope = parts.reduce((shared, { scope }) => shared & scope, ALL_FIELDS);
    this.settle();
  }

  step(): void {
    if (!this.place) return;
    this.row[0].step();
    this.settle();
  }

  jump(position: number): void {
    jumpAll(this.parts, position);
    this.settle();
  }

  private settle(): void {
    const { parts, proximity } = this;
    this.place = undefined;
    while (!this.place && parts.every(isPlaced)) {
      const row = (this.row = proximity.inOrder ? parts : parts.toSorted((a, b) => a.place.start - b.place.start));
      if (this.mendsOrder(row) || this.mendsGaps(row) || this.mendsFields(parts)) continue;
      const fields = parts.reduce((shared, { place }) => shared & place.fields, ALL_FIELDS);
      this.place = { start: row[0].place.start, end: row[row.length - 1].place.end, fields };
    }
  }

  private mendsOrder(row: readonly Placed[]): boolean {
    const mayOverlap = this.proximity.inOrder && this.proximity.mayOverlap;
    for (let at = 1; at < row.length; at++) {
      const { start, end } = row[at - 1].place;
      const lag = (mayOverlap ? start : end) - row[at].place.start;
      if (lag > 0) row[at].jump(mayOverlap ? start : end);
      else if (lag === 0 && !mayOverlap) row[at].step();
      else continue;
      return true;
    }
    return false;
  }

  private mendsGaps(row: readonly Placed[]): boolean {
    let gaps = 0;
    for (let at = 1; at < row.length; at++) gaps += Math.max(0, row[at].place.start - row[at - 1].place.start - 1);
    if (gaps > this.proximity.slop) row[0].step();
    return gaps > this.proximity.slop;
  }

  private mendsFields(parts: readonly Placed[]): boolean {
    let shared = this.scope;
    const stray = parts.find(({ place }) => (shared &= place.fields) === 0n);
    stray?.step();
    return stray !== undefined;
  }
}
