// A short command can ask for more than the heap holds. These refuse it before it has changed anything.
import {
  collectGarbage,
  fitsInOneResult,
  heapHasRoomFor,
  heapStatistics,
  usableBytesOf,
} from "../../base/heap-space.js";
import type { CommandContext } from "../../execution/handler.js";
import type { Keyspace } from "../../keyspace/keyspace.js";
import { outOfMemory, replyTooLarge, valueTooLarge } from "../../protocol/errors.js";
import type { Reply } from "../../protocol/reply.js";
import { weightOf } from "../../protocol/writer.js";

/** About the most that we hold for an element besides its own bytes, in a structure or in a reply. */
export const ELEMENT_BYTES = 160;
/** For one that is only an item of an array. */
export const ITEM_BYTES = 16;
const BYTES_BETWEEN_CHECKS = 2 ** 20;
/** A weight is only about the length of the reply. */
const MARGIN = 1.05;

/** What one reply has come to so far. */
export class ReplySize {
  private bytes = 0;
  private checked = 0;

  add(bytes: number): this {
    this.bytes += bytes;
    if (this.bytes - this.checked < BYTES_BETWEEN_CHECKS) return this;
    if (!fitsInOneResult(MARGIN * this.bytes + BYTES_BETWEEN_CHECKS)) throw replyTooLarge();
    this.checked = this.bytes;
    return this;
  }

  counting<Part extends Reply>(part: Part): Part {
    this.add(weightOf(part));
    return part;
  }
}

export const checkReplySize = (bytes: number): void => void new ReplySize().add(bytes);

/** For what a write is about to take out, and would lose if the reply were refused afterwards. */
export const sendable = <Part extends Reply>(reply: Part): Part => new ReplySize().counting(reply);

/** A string lies outside the heap, but comes into it to be read or saved. So zeros may pad it only so far. */
export function checkPadding(oldLength: number, offset: number): void {
  if (offset > oldLength && !fitsInOneResult(offset)) throw valueTooLarge();
}

/** The state of each keyspace at which collecting garbage last failed to make room. */
const collectedInVain = new WeakMap<Keyspace, number>();

/** Before so many elements are copied into a new structure. */
export function reserve({ keyspace }: CommandContext, elements: number, bytesEach = ELEMENT_BYTES): void {
  const bytes = elements * bytesEach;
  if (heapHasRoomFor(bytes)) return;
  if (bytes > usableBytesOf(heapStatistics())) throw outOfMemory();
  if (collectedInVain.get(keyspace) !== keyspace.changeCount) collectGarbage();
  if (heapHasRoomFor(bytes)) return;
  collectedInVain.set(keyspace, keyspace.changeCount);
  throw outOfMemory();
}
