import type { Bytes } from "../../base/bytes.js";
import { EMPTY_LISTPACK_BYTES, packedIntegerSize, packedSize } from "../listpack-size.js";
import { millisecondsOf, sequenceOf, type StreamId } from "./id.js";

export interface StreamEntry {
  readonly id: StreamId;
  /** Names and values in turn. A name may repeat. */
  readonly pairs: readonly Bytes[];
}

/** Zero means no limit. */
export interface BlockLimits {
  readonly "stream-node-max-entries": number;
  readonly "stream-node-max-bytes": number;
}

/**
 * The real server keeps a stream's entries in blocks, and `MAXLEN ~` drops only whole ones. To trim as it does, we
 * keep account of where its blocks would end. The entries themselves are elsewhere.
 */
export interface Block {
  /** Of the entry that began it, which may be gone. */
  readonly id: StreamId;
  /** That entry's field names, which later entries with the same names leave out. */
  readonly names: readonly Bytes[];
  lastId: StreamId;
  live: number;
  /** A deleted entry keeps its room until the whole block goes. */
  written: number;
  /** Without the two counts at its head, whose size varies. */
  bytes: number;
}

const sum = (items: readonly Bytes[], measure: (item: Bytes) => number): number =>
  items.reduce((total, item) => total + measure(item), 0);

const differenceSize = (a: bigint, b: bigint): number => packedIntegerSize(Number(BigInt.asIntN(64, a - b)));

/** Still without the entry that begins it. */
export function blockFor({ id, pairs }: StreamEntry): Block {
  const names = pairs.filter((_, at) => at % 2 === 0);
  const bytes = EMPTY_LISTPACK_BYTES + packedIntegerSize(names.length) + sum(names, packedSize) + packedIntegerSize(0);
  return { id, names, lastId: id, live: 0, written: 0, bytes };
}

export function hasRoom({ live, written, bytes }: Block, { pairs }: StreamEntry, limits: BlockLimits): boolean {
  const used = bytes + packedIntegerSize(live) + packedIntegerSize(written - live);
  return (
    written < (limits["stream-node-max-entries"] || Infinity) &&
    used + sum(pairs, ({ length }) => length) < (limits["stream-node-max-bytes"] || Infinity)
  );
}

/** An entry is its flags, its id as a distance from the block's, its content, and the number of those items. */
export function account(block: Block, { id, pairs }: StreamEntry): void {
  const { names } = block;
  const sameNames = pairs.length === 2 * names.length && names.every((name, at) => name === pairs[2 * at]);
  const content = sameNames ? pairs.filter((_, at) => at % 2 === 1) : [String(pairs.length / 2), ...pairs];
  block.bytes +=
    packedIntegerSize(0) +
    differenceSize(millisecondsOf(id), millisecondsOf(block.id)) +
    differenceSize(sequenceOf(id), sequenceOf(block.id)) +
    sum(content, packedSize) +
    packedIntegerSize(3 + content.length);
  block.lastId = id;
  block.live++;
  block.written++;
}
