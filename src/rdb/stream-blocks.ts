// A block of a stream is its id, and a listpack of these items:
//
//     live deleted name-count names... 0 { flags milliseconds sequence content item-count }
//
// An entry's id is its distance from the block's. Its content is its values if it has the block's names, and
// otherwise a count and its pairs.
import type { Bytes } from "../base/bytes.js";
import type { Block, StreamEntry } from "../keyspace/stream/block.js";
import { millisecondsOf, sequenceOf, streamId, type StreamId } from "../keyspace/stream/id.js";
import { parseInt64 } from "../protocol/args.js";
import { Malformed } from "./errors.js";

const DELETED = 1n;
const SAME_NAMES = 2n;
/** The flags and the two parts of the id. */
const ITEMS_BEFORE_CONTENT = 3;

const inconsistent = (): Malformed => new Malformed("a block of a stream is inconsistent");

/** The entries that were not deleted. */
export function entriesIn(blockId: StreamId, items: readonly Bytes[]): StreamEntry[] {
  let at = 0;
  const integer = (): bigint => {
    const value = parseInt64(items[at++] ?? "");
    if (value === undefined) throw inconsistent();
    return value;
  };
  const take = (count: number): Bytes[] => {
    if (count < 0 || count > items.length - at) throw inconsistent();
    return items.slice(at, (at += count));
  };
  const offsetFrom = (base: bigint): bigint => BigInt.asUintN(64, base + integer());

  const [live, deleted] = [Number(integer()), Number(integer())];
  const names = take(Number(integer()));
  if (integer() !== 0n) throw inconsistent();
  const entries: StreamEntry[] = [];
  for (let left = live + deleted; left > 0; left--) {
    const start = at;
    const flags = integer();
    const id = streamId(offsetFrom(millisecondsOf(blockId)), offsetFrom(sequenceOf(blockId)));
    const pairs =
      flags & SAME_NAMES
        ? take(names.length).flatMap((value, nth) => [names[nth], value])
        : take(2 * Number(integer()));
    if (at - start !== Number(integer())) throw inconsistent();
    if (!(flags & DELETED)) entries.push({ id, pairs });
  }
  if (at < items.length || entries.length !== live) throw inconsistent();
  return entries;
}

export function itemsOf(block: Pick<Block, "id" | "names">, entries: readonly StreamEntry[]): Bytes[] {
  const { names } = block;
  const body = entries.flatMap(({ id, pairs }) => {
    const distance = (part: (id: StreamId) => bigint): bigint => BigInt.asIntN(64, part(id) - part(block.id));
    const sameNames = pairs.length === 2 * names.length && names.every((name, nth) => name === pairs[2 * nth]);
    const content = sameNames ? pairs.filter((_, at) => at % 2 === 1) : [pairs.length / 2, ...pairs];
    const head = [sameNames ? SAME_NAMES : 0, distance(millisecondsOf), distance(sequenceOf)];
    return [...head, ...content, ITEMS_BEFORE_CONTENT + content.length];
  });
  return [entries.length, 0, names.length, ...names, 0, ...body].map(String);
}
