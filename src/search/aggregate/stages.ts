import type { Work } from "../../base/slices.js";
import { checkLimit } from "./limits.js";
import type { Accumulator, Reducer } from "./reducers.js";
import { type Compare, type Expression, type Identity, identityOf, isList, type Row } from "./value.js";

/**
 * One step of a pipeline, good for one run. Rows pass through it in batches. One with a generator or a getter must be a
 * class: in an object literal, V8 gives each a type of its own, which keeps the whole run from being collected young.
 */
export interface Stage {
  /** Takes a batch, which it may change, and returns the rows that can go on at once. */
  push(rows: Row[]): Row[];
  /** Returns the rows that it held back until the end of its input. */
  finish?(): Work<Row[]>;
  /** Whether it will let no more rows through, so that reading can stop. */
  readonly closed?: boolean;
}

/** What an APPLY does to one row. */
export function assignment(slot: number, expression: Expression): (row: Row) => void {
  let bytes = 0;
  return (row) => {
    const value = (row[slot] = expression(row));
    if (typeof value === "string") checkLimit((bytes += value.length), "bytes in all results of an APPLY");
  };
}

export function applyStage(slot: number, expression: Expression): Stage {
  const assign = assignment(slot, expression);
  return {
    push(rows) {
      for (const row of rows) assign(row);
      return rows;
    },
  };
}

export const filterStage = (keeps: (row: Row) => boolean): Stage => ({ push: (rows) => rows.filter(keeps) });

export class LimitStage implements Stage {
  private seen = 0;

  constructor(
    private readonly offset: number,
    private readonly count: number,
  ) {}

  get closed(): boolean {
    return this.seen >= this.offset + this.count;
  }

  push(rows: Row[]): Row[] {
    const start = this.offset - this.seen;
    this.seen += rows.length;
    return rows.slice(Math.max(0, start), Math.max(0, start + this.count));
  }
}

/** The first comparison that tells two rows apart decides. */
export const inOrderOf =
  (comparisons: readonly Compare<Row>[]): Compare<Row> =>
  (a, b) => {
    for (const compare of comparisons) {
      const order = compare(a, b);
      if (order) return order;
    }
    return 0;
  };

function merge(first: readonly Row[], second: readonly Row[], compare: Compare<Row>, max: number): Row[] {
  const merged: Row[] = [];
  const length = Math.min(max, first.length + second.length);
  for (let left = 0, right = 0; merged.length < length;) {
    const fromFirst = right === second.length || (left < first.length && compare(first[left], second[right]) <= 0);
    merged.push(fromFirst ? first[left++] : second[right++]);
  }
  return merged;
}

/**
 * Keeps the first `max` rows of a stable sort. Each batch becomes a sorted run, and runs of like length merge, so
 * that the work comes in pieces and memory stays within a small multiple of `max`.
 */
export class SortStage implements Stage {
  private readonly runs: Row[][] = [];
  private seen = 0;

  constructor(
    private readonly compare: Compare<Row>,
    private readonly max: number,
    private readonly onCut?: () => void,
  ) {}

  push(rows: Row[]): Row[] {
    const { runs, compare, max } = this;
    this.seen += rows.length;
    const worst = runs[0]?.[max - 1];
    const candidates = worst ? rows.filter((row) => compare(row, worst) < 0) : rows;
    runs.push(candidates.sort(compare).slice(0, max));
    while (runs.length > 1 && runs[runs.length - 2].length <= 2 * runs[runs.length - 1].length) this.mergeLastRuns();
    return [];
  }

  *finish(): Work<Row[]> {
    for (; this.runs.length > 1; yield) this.mergeLastRuns();
    if (this.seen > this.max) this.onCut?.();
    return this.runs[0] ?? [];
  }

  private mergeLastRuns(): void {
    const [first, second] = this.runs.splice(-2);
    this.runs.push(merge(first, second, this.compare, this.max));
  }
}

type KeyMove = Readonly<Record<"from" | "to", number>>;

/** Adds a copy of the row for each combination of the items in its key. */
function pushCombinations(row: Row, keys: readonly KeyMove[], keyed: Row[]): void {
  let copies = [row];
  for (const { from, to } of keys) {
    const value = row[from] ?? null;
    const items = !isList(value) ? [value] : value.length > 0 ? value : [null];
    checkLimit(copies.length * items.length, "groups made from one row");
    if (items.length > 1) copies = copies.flatMap((copy) => items.map(() => copy.slice()));
    copies.forEach((copy, at) => (copy[to] = items[at % items.length]));
  }
  for (const copy of copies) keyed.push(copy);
}

/** Copies a group's key into its new slots. A row whose key holds lists joins a group for each combination of items. */
export const keyStage = (keys: readonly KeyMove[]): Stage => ({
  push(rows) {
    let hasLists = false;
    for (const { from, to } of keys)
      for (let at = 0; at < rows.length; at++) hasLists = isList((rows[at][to] = rows[at][from] ?? null)) || hasLists;
    if (!hasLists) return rows;
    const keyed: Row[] = [];
    for (const row of rows) pushCombinations(row, keys, keyed);
    return keyed;
  },
});

export interface Reduction {
  readonly slot: number;
  readonly reducer: Reducer;
}

/** A node of the tree that finds a group by its key, one value a level. */
class Group {
  subgroups: Map<Identity, Group> | undefined;
  accumulators: Accumulator[] | undefined;

  subgroup(identity: Identity): Group {
    let found = (this.subgroups ??= new Map<Identity, Group>()).get(identity);
    if (!found) this.subgroups.set(identity, (found = new Group()));
    return found;
  }
}

const GROUPS_BETWEEN_PAUSES = 256;

/** Gives a row for each combination of values in `keySlots`, which holds those values and the reductions alone. */
export class GroupStage implements Stage {
  private readonly root = new Group();
  private readonly results: Row[] = [];
  private readonly accumulated: Accumulator[][] = [];

  constructor(
    private readonly keySlots: readonly number[],
    private readonly reductions: readonly Reduction[],
    private readonly reorder?: (rows: Row[]) => Row[],
    private readonly identify = identityOf,
  ) {}

  push(rows: Row[]): Row[] {
    const { keySlots } = this;
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      let group = this.root;
      for (let nth = 0; nth < keySlots.length; nth++) group = group.subgroup(this.identify(row[keySlots[nth]]));
      const accumulators = (group.accumulators ??= this.open(row));
      for (let nth = 0; nth < accumulators.length; nth++) accumulators[nth].add(row);
    }
    return [];
  }

  *finish(): Work<Row[]> {
    const { results, reductions } = this;
    for (const [at, result] of results.entries()) {
      this.accumulated[at].forEach((accumulator, nth) => (result[reductions[nth].slot] = accumulator.result()));
      if ((at + 1) % GROUPS_BETWEEN_PAUSES === 0) yield;
    }
    return this.reorder?.(results) ?? results;
  }

  private open(member: Row): Accumulator[] {
    const result: Row = new Array<undefined>(member.length);
    for (const slot of this.keySlots) result[slot] = member[slot];
    const accumulators = this.reductions.map(({ reducer }) => reducer());
    this.results.push(result);
    this.accumulated.push(accumulators);
    return accumulators;
  }
}
