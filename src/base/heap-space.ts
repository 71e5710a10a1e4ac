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
