import type { Work } from "../../base/slices.js";
import { checkLimit } from "./limits.js";
import type { Accumulator, Reducer } from "./reducers.js";
import { type Compare, type Expression, type Identity, identityOf, type Row } from "./value.js";

/** One step of a pipeline, good for one run. Rows pass through it in batches. */
export interface Stage {
  /** Takes a batch, which it may change, and returns the rows that can go on at once. */
  push(rows: Row[]): Row[];
  /** Returns the rows that it held back until the end of its input. */
  finish?(): Work<Row[]>;
  /** Whether it will let no more rows through, so that reading can stop. */
  readonly closed?: boolean;
}

export function applyStage(slot: number, expression: Expression): Stage {
  let bytes = 0;
  return {
    push(rows) {
      for (const row of rows) {
        const value = (row[slot] = expression(row));
        if (typeof value === "string") checkLimit((bytes += value.length), "bytes in all results of an APPLY");
      }
      return rows;
    },
  };
}

export const filterStage = (keeps: (row: Row) => boolean): Stage => ({ push: (rows) => rows.filter(keeps) });

export function limitStage(offset: number, count: number): Stage {
  let seen = 0;
  return {
    push(rows) {
      const page = rows.slice(Math.max(0, offset - seen), Math.max(0, offset + count - seen));
      seen += rows.length;
      return page;
    },
    get closed() {
      return seen >= offset + count;
    },
  };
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
export function sortStage(compare: Compare<Row>, max: number, onCut?: () => void): Stage {
  const runs: Row[][] = [];
  let seen = 0;
  const mergeLastRuns = (): void => {
    const [first, second] = runs.splice(-2);
    runs.push(merge(first, second, compare, max));
  };
  return {
    push(rows) {
      seen += rows.length;
      const worst = runs[0]?.[max - 1];
      const candidates = worst ? rows.filter((row) => compare(row, worst) < 0) : rows;
      runs.push(candidates.sort(compare).slice(0, max));
      while (runs.length > 1 && runs[runs.length - 2].length <= 2 * runs[runs.length - 1].length) mergeLastRuns();
      return [];
    },
    *finish() {
      for (; runs.length > 1; yield) mergeLastRuns();
      if (seen > max) onCut?.();
      return runs[0] ?? [];
    },
  };
}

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
export function groupStage(
  keySlots: readonly number[],
  reductions: readonly Reduction[],
  reorder?: (rows: Row[]) => Row[],
): Stage {
  const root = new Group();
  const results: Row[] = [];
  const accumulated: Accumulator[][] = [];

  function open(member: Row): Accumulator[] {
    const result: Row = [];
    for (const slot of keySlots) result[slot] = member[slot];
    const accumulators = reductions.map(({ reducer }) => reducer());
    results.push(result);
    accumulated.push(accumulators);
    return accumulators;
  }

  return {
    push(rows) {
      for (const row of rows) {
        let group = root;
        for (const slot of keySlots) group = group.subgroup(identityOf(row[slot]));
        for (const accumulator of (group.accumulators ??= open(row))) accumulator.add(row);
      }
      return [];
    },
    *finish() {
      for (const [at, result] of results.entries()) {
        accumulated[at].forEach((accumulator, nth) => (result[reductions[nth].slot] = accumulator.result()));
        if ((at + 1) % GROUPS_BETWEEN_PAUSES === 0) yield;
      }
      return reorder?.(results) ?? results;
    },
  };
}
