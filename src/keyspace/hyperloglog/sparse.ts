// The registers as runs of equal values. There are three kinds of run:
//
//     00llllll            up to 64 zeros
//     01llllll llllllll   up to 16,384 zeros
//     1vvvvvll            up to 4 of a value from 1 to 32
//
// The same registers can be spelled in many ways. To hold the real server's bytes, we change no more than it does.
import type { EditableString } from "../string.js";

const LONG_ZEROS = 0x40;
const VALUES = 0x80;
const MOST_SHORT_ZEROS = 64;
const MOST_VALUES = 4;
const HIGHEST_VALUE = 32;
/** How many steps the joining of runs goes on for, from the run before a change. */
const JOINING_STEPS = 5;

export interface Run {
  readonly value: number;
  readonly length: number;
  /** In bytes. */
  readonly size: number;
}

const sizeAt = (bytes: Uint8Array, at: number): number => (bytes[at] >= LONG_ZEROS && bytes[at] < VALUES ? 2 : 1);

const valueAt = (bytes: Uint8Array, at: number): number => (bytes[at] >= VALUES ? ((bytes[at] >> 2) & 0x1f) + 1 : 0);

function lengthAt(bytes: Uint8Array, at: number): number {
  const head = bytes[at];
  return 1 + (head >= VALUES ? head & 3 : head >= LONG_ZEROS ? ((head & 0x3f) << 8) | bytes[at + 1] : head);
}

export function spell(value: number, length: number): number[] {
  if (length === 0) return [];
  if (value > 0) return [VALUES | ((value - 1) << 2) | (length - 1)];
  return length > MOST_SHORT_ZEROS ? [LONG_ZEROS | ((length - 1) >> 8), (length - 1) & 0xff] : [length - 1];
}

export function* runsIn(bytes: Uint8Array, from: number): Generator<Run, void> {
  for (let at = from; at < bytes.length; at += sizeAt(bytes, at))
    yield { value: valueAt(bytes, at), length: lengthAt(bytes, at), size: sizeAt(bytes, at) };
}

/** How many registers the runs cover. */
export function coverage(bytes: Uint8Array, from: number): number {
  let covered = 0;
  for (let at = from; at < bytes.length; at += sizeAt(bytes, at)) covered += lengthAt(bytes, at);
  return covered;
}

function joinRuns(string: EditableString, from: number): void {
  for (let at = from, steps = 0; at + 1 < string.length && steps < JOINING_STEPS; steps++) {
    const bytes = string.buffer;
    const value = valueAt(bytes, at);
    const together = value > 0 && value === valueAt(bytes, at + 1) && lengthAt(bytes, at) + lengthAt(bytes, at + 1);
    if (together && together <= MOST_VALUES) string.splice(at, at + 2, spell(value, together));
    else at += sizeAt(bytes, at);
  }
}

/** Raises a register among the runs that begin at `from`. The string may grow to `mostBytes`. */
export function raise(
  string: EditableString,
  from: number,
  [register, rank]: readonly [number, number],
  mostBytes: number,
): "raised" | "as it was" | "no room" {
  if (rank > HIGHEST_VALUE) return "no room";
  const bytes = string.buffer;
  let [previous, at, before] = [from, from, register];
  for (let length; before >= (length = lengthAt(bytes, at)); at += sizeAt(bytes, at)) {
    before -= length;
    previous = at;
  }
  const [value, size] = [valueAt(bytes, at), sizeAt(bytes, at)];
  if (value >= rank) return "as it was";
  const parts = [...spell(value, before), ...spell(rank, 1), ...spell(value, lengthAt(bytes, at) - before - 1)];
  if (parts.length > size && string.length + parts.length - size > mostBytes) return "no room";
  string.splice(at, at + size, parts);
  joinRuns(string, previous);
  return "raised";
}
