// A few kilobytes of MULTI can ask for gigabytes of replies.
import { fitsInOneResult } from "../base/heap-space.js";
import { LockedWork } from "../base/slices.js";
import { ArgReader } from "../protocol/args.js";
import { replyTooLarge } from "../protocol/errors.js";
import { errorReply, type Reply } from "../protocol/reply.js";
import { weightOf } from "../protocol/writer.js";
import { Blocked } from "./handler.js";
import type { Call } from "./session.js";

const BYTES_OF_A_MEMBER = 32;

const onlyReads = ({ command }: Call): boolean => command.has("readonly") && !command.isScript;

/** What a read might give if it gave all that its keys hold. */
function potentialOf({ session, command, argv }: Call): number {
  let bytes = 0;
  for (const key of command.keysIn(argv)) {
    const value = session.db.peek(key);
    if (typeof value === "string") bytes += value.length;
    else if (value && "size" in value && !command.has("fast")) bytes += Number(value.size) * BYTES_OF_A_MEMBER;
  }
  return bytes;
}

function weightOfTrial({ session, command, argv }: Call): number {
  try {
    const outcome = command.handler?.(session, new ArgReader(argv, command.nameLength)) ?? null;
    return outcome instanceof Blocked || outcome instanceof LockedWork ? 0 : weightOf(outcome);
  } catch {
    return 0;
  }
}

function exceedOneResult(calls: readonly Call[], weigh: (call: Call) => number): boolean {
  let bytes = 0;
  return calls.some((call) => !fitsInOneResult((bytes += weigh(call))));
}

function runInside(call: Call, run: (call: Call) => Reply): Reply {
  call.session.isNested = true;
  const reply = run(call);
  call.session.isNested = false;
  return reply;
}

/**
 * Runs a transaction, or refuses it whole if its reads would give too much. Reads that do so only after the
 * transaction's own writes get an error each, and the other commands run on.
 */
export function runQueued(calls: readonly Call[], run: (call: Call) => Reply): Reply[] {
  const reads = calls.filter(onlyReads);
  if (exceedOneResult(reads, potentialOf) && exceedOneResult(reads, weightOfTrial)) throw replyTooLarge();
  let bytes = 0;
  let isFull = false;
  return calls.map((call) => {
    const reply = isFull && onlyReads(call) ? undefined : runInside(call, run);
    const weight = reply === undefined ? Infinity : weightOf(reply);
    isFull ||= !fitsInOneResult(bytes + weight);
    if (reply === undefined || !fitsInOneResult(bytes + weight)) return errorReply(replyTooLarge().wireText);
    bytes += weight;
    return reply;
  });
}
