// What the JavaScript heap can take. To run out of it ends the process, which may be a user's test runner.
import type * as Inspector from "node:inspector";
import type * as V8 from "node:v8";
import { lazyPackage } from "./lazy.js";

const v8 = lazyPackage<typeof V8>("node:v8");
const inspector = lazyPackage<typeof Inspector>("node:inspector");

export const heapStatistics = (): V8.HeapInfo => v8().getHeapStatistics();

/** No heap is so small that this matters, which spares most runs the asking. */
const SMALL_RESULT_BYTES = 4 * 2 ** 20;
/** A result exists twice while it is sent, and data may fill most of the heap. */
const SHARE_OF_ONE_RESULT = 1 / 8;

/** Whether one command may produce this much, as a reply or as a value. */
export const fitsInOneResult = (bytes: number): boolean =>
  bytes <= SMALL_RESULT_BYTES || bytes <= heapStatistics().heap_size_limit * SHARE_OF_ONE_RESULT;

/** V8 counts its young generation in the heap limit, but nothing stays there. */
const YOUNG_GENERATION_BYTES = 48 * 2 ** 20;
const NEGLIGIBLE_BYTES = 16 * 2 ** 10;
/** The rest of the heap is left for replies, deletions and the collector itself. */
const USABLE_HEAP_SHARE = 0.7;

/** How much of the heap data may fill. */
export const usableBytesOf = ({ heap_size_limit }: V8.HeapInfo): number =>
  Math.max(heap_size_limit - YOUNG_GENERATION_BYTES, heap_size_limit / 2) * USABLE_HEAP_SHARE;

/** Garbage counts as data here. */
export function heapHasRoomFor(bytes: number): boolean {
  if (bytes <= NEGLIGIBLE_BYTES) return true;
  const heap = heapStatistics();
  return heap.used_heap_size + bytes <= usableBytesOf(heap);
}

/** A query for the objects of a prototype begins with a full collection. That is the one way to it that needs no flag. */
export function collectGarbage(): void {
  if (globalThis.gc) return globalThis.gc();
  if (!process.features.inspector) return;
  const session = new (inspector().Session)();
  session.connect();
  session.post("Runtime.evaluate", { expression: "({})" }, (error, evaluated) => {
    if (!error) session.post("Runtime.queryObjects", { prototypeObjectId: evaluated.result.objectId });
  });
  session.disconnect();
}
