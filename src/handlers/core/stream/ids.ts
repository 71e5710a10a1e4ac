// How ids are written in commands.
import type { Bytes } from "../../../base/bytes.js";
import { LAST_ID, LAST_SEQUENCE, type StreamId, streamId } from "../../../keyspace/stream/id.js";
import { parseUint64 } from "../../../protocol/args.js";
import { refusal } from "../../../protocol/errors.js";

const LONGEST_ID = 127;

/** "5-1", or "5" with the given sequence number. */
export function readId(text: Bytes, missingSequence = 0n): StreamId | undefined {
  if (text.length > LONGEST_ID) return undefined;
  const dash = text.indexOf("-");
  const milliseconds = parseUint64(dash < 0 ? text : text.slice(0, dash));
  const sequence = dash < 0 ? missingSequence : parseUint64(text.slice(dash + 1));
  return milliseconds === undefined || sequence === undefined ? undefined : streamId(milliseconds, sequence);
}

export function parseId(text: Bytes, missingSequence = 0n): StreamId {
  const id = readId(text, missingSequence);
  if (id === undefined) throw refusal("Invalid stream ID specified as stream command argument");
  return id;
}

/** An id, or `-` or `+` for the least and the greatest. */
export const parsePosition = (text: Bytes, missingSequence = 0n): StreamId =>
  text === "-" ? 0n : text === "+" ? LAST_ID : parseId(text, missingSequence);

/** The outermost id within a range. A `(` before it leaves the id itself out. */
export function parseBound(text: Bytes, side: "start" | "end"): StreamId {
  const missingSequence = side === "start" ? 0n : LAST_SEQUENCE;
  if (!text.startsWith("(")) return parsePosition(text, missingSequence);
  const id = parseId(text.slice(1), missingSequence) + (side === "start" ? 1n : -1n);
  if (id < 0n || id > LAST_ID) throw refusal(`invalid ${side} ID for the interval`);
  return id;
}
