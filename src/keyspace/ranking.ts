import type { Bytes } from "../base/bytes.js";

export interface Scored {
  readonly member: Bytes;
  readonly score: number;
}

/** Never empty. */
interface Block {
  readonly members: Bytes[];
  readonly scores: number[];
}

/** Short enough to shift for each write, long enough that a million members make few to count through for a rank. */
export const MOST_IN_A_BLOCK = 64;

/** The first position, below `length`, that fails a test which all later ones fail too. */
function firstToFail(length: number, passes: (position: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

const entryAt = ({ members, scores }: Block, at: number): Scored => ({ member: members[at], score: scores[at] });

/** How many entries of a block come before this one. */
function countBefore({ members, scores }: Block, member: Bytes, score: number): number {
  let low = 0;
  let high = scores.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (scores[middle] < score || (scores[middle] === score && members[middle] < member)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Members in order of score and then of their bytes, in a row of sorted blocks. A search reads two short arrays of
 * numbers, where a tree would visit an object at each step.
 */
export class Ranking {
  private readonly blocks: Block[] = [];
  /** For each block but the last, an entry that none of its own comes after and all of the next do. */
  private readonly bounds: Block = { members: [], scores: [] };
  private size = 0;

  /** The member must not be in it. */
  insert(member: Bytes, score: number): void {
    if (this.size++ === 0) return void this.blocks.push({ members: [member], scores: [score] });
    const position = countBefore(this.bounds, member, score);
    const block = this.blocks[position];
    put(block, countBefore(block, member, score), member, score);
    if (block.scores.length > MOST_IN_A_BLOCK) this.split(position);
  }

  /** The member must be in it, with this score. */
  remove(member: Bytes, score: number): void {
    const { blocks, bounds } = this;
    const position = countBefore(bounds, member, score);
    const block = blocks[position];
    take(block, countBefore(block, member, score));
    this.size--;
    if (block.scores.length > 0) return;
    blocks.splice(position, 1);
    if (blocks.length > 0) take(bounds, Math.min(position, blocks.length - 1));
  }

  /** How many entries pass a test that holds up to some point in the order and fails from there on. */
  countWhile(test: (entry: Scored) => boolean): number {
    const { blocks } = this;
    const position = firstToFail(blocks.length, (at) => test(entryAt(blocks[at], blocks[at].scores.length - 1)));
    if (position === blocks.length) return this.size;
    const block = blocks[position];
    return this.rankOfBlock(position) + firstToFail(block.scores.length, (at) => test(entryAt(block, at)));
  }

  /** The entries whose rank is at least `from` and below `to`, in order. */
  slice(from: number, to: number): Scored[] {
    const { blocks } = this;
    const entries: Scored[] = [];
    if (from >= Math.min(to, this.size)) return entries;
    let [position, rank] = from < this.size / 2 ? [0, 0] : [blocks.length, this.size];
    while (rank > from && position > 0) rank -= blocks[--position].scores.length;
    for (; position < blocks.length && rank < to; rank += blocks[position++].scores.length) {
      const end = Math.min(to - rank, blocks[position].scores.length);
      for (let at = Math.max(from - rank, 0); at < end; at++) entries.push(entryAt(blocks[position], at));
    }
    return entries;
  }

  /** Counted from the nearer end. */
  private rankOfBlock(position: number): number {
    const { blocks } = this;
    const fromStart = position < blocks.length / 2;
    let count = 0;
    for (let at = fromStart ? 0 : position; at < (fromStart ? position : blocks.length); at++)
      count += blocks[at].scores.length;
    return fromStart ? count : this.size - count;
  }

  private split(position: number): void {
    const { members, scores } = this.blocks[position];
    const half = MOST_IN_A_BLOCK / 2;
    this.blocks.splice(position + 1, 0, { members: members.splice(half), scores: scores.splice(half) });
    put(this.bounds, position, members[half - 1], scores[half - 1]);
  }
}

// `splice` would make an array for its result each time.

function put({ members, scores }: Block, at: number, member: Bytes, score: number): void {
  for (let from = scores.length - 1; from >= at; from--) {
    members[from + 1] = members[from];
    scores[from + 1] = scores[from];
  }
  members[at] = member;
  scores[at] = score;
}

function take({ members, scores }: Block, at: number): void {
  for (let to = at; to < scores.length - 1; to++) {
    members[to] = members[to + 1];
    scores[to] = scores[to + 1];
  }
  members.pop();
  scores.pop();
}
