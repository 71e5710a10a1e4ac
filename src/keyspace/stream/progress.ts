// How far a group has come. A stream counts its entries but does not number them, so a deletion can lose the count.
import type { ConsumerGroup } from "./group.js";
import type { StreamId } from "./id.js";
import type { Stream } from "./stream.js";

const hasGapFrom = ({ entries, maxDeletedId }: Stream, id: StreamId): boolean =>
  entries.size > 0 && maxDeletedId > 0n && maxDeletedId >= id;

/** How many entries had been added up to an id. That is known only at the two ends of the stream. */
export function addedUpTo(stream: Stream, id: StreamId): bigint | undefined {
  const { entries, entriesAdded, firstId, lastId, maxDeletedId } = stream;
  if (entriesAdded === 0n || id === lastId || (entries.size === 0 && id < lastId)) return entriesAdded;
  if (id > firstId || hasGapFrom(stream, firstId) || (id > 0n && id < maxDeletedId)) return undefined;
  return entriesAdded - BigInt(entries.size) + (id === firstId ? 1n : 0n);
}

/** Moves a group on to the next entry. */
export function advance(stream: Stream, group: ConsumerGroup, id: StreamId): void {
  const { entriesRead, lastDelivered } = group;
  const missedNone = lastDelivered >= stream.firstId && !hasGapFrom(stream, lastDelivered);
  group.entriesRead = missedNone && entriesRead !== undefined ? entriesRead + 1n : addedUpTo(stream, id);
  group.lastDelivered = id;
}

/** How many entries await a group. Valkey's figure includes those that were trimmed before the group got to them. */
export function lagOf(
  stream: Stream,
  { entriesRead, lastDelivered }: ConsumerGroup,
  { noticesTrimming }: { readonly noticesTrimming: boolean },
): bigint | undefined {
  const { entries, entriesAdded, firstId } = stream;
  if (entriesAdded === 0n) return 0n;
  if (noticesTrimming && (entries.size === 0 || (lastDelivered < firstId && !hasGapFrom(stream, firstId))))
    return BigInt(entries.size);
  const read = (hasGapFrom(stream, lastDelivered) ? undefined : entriesRead) ?? addedUpTo(stream, lastDelivered);
  return read === undefined ? undefined : entriesAdded - read;
}
