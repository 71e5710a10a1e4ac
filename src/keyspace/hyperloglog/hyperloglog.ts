// A HyperLogLog is a string, which clients may read and write like any other:
//
//     "HYLL"   0 if dense, 1 if sparse   three spare bytes   the last count, in eight bytes   the registers
//
// The highest bit of the count marks it as stale. Dense registers take six bits each, the lowest first.
import type { Bytes } from "../../base/bytes.js";
import { CommandError } from "../../protocol/errors.js";
import type { EditableString, StringValue } from "../string.js";
import { estimate, observe, REGISTERS } from "./estimate.js";
import { coverage, raise, type Run, runsIn, spell } from "./sparse.js";

const ENCODING_AT = 4;
const COUNT_AT = 8;
const HEADER_BYTES = 16;
const STALE = 0x80;
const REGISTER_BITS = 6;
const REGISTER_MASK = 2 ** REGISTER_BITS - 1;
const DENSE_BYTES = HEADER_BYTES + (REGISTERS * REGISTER_BITS) / 8;

export const EMPTY_HYPERLOGLOG: Bytes =
  "HYLL\x01".padEnd(HEADER_BYTES, "\0") + String.fromCharCode(...spell(0, REGISTERS));

export function isHyperLogLog(string: StringValue): boolean {
  const head = string.slice(0, ENCODING_AT + 1);
  return head === "HYLL\x01" ? string.length >= HEADER_BYTES : head === "HYLL\0" && string.length === DENSE_BYTES;
}

function denseRegister(bytes: Uint8Array, register: number): number {
  const at = HEADER_BYTES + ((register * REGISTER_BITS) >> 3);
  return ((bytes[at] | ((bytes.at(at + 1) ?? 0) << 8)) >> ((register * REGISTER_BITS) % 8)) & REGISTER_MASK;
}

function raiseDense(bytes: Uint8Array, register: number, rank: number): boolean {
  const old = denseRegister(bytes, register);
  if (old >= rank) return false;
  const at = HEADER_BYTES + ((register * REGISTER_BITS) >> 3);
  const flipped = (old ^ rank) << ((register * REGISTER_BITS) % 8);
  bytes[at] ^= flipped;
  if (flipped > 0xff) bytes[at + 1] ^= flipped >> 8;
  return true;
}

/** Reads and changes, in place, a string that has passed `isHyperLogLog`. */
export class HyperLogLog {
  constructor(
    private readonly string: EditableString,
    /** Past this size it becomes dense. */
    private readonly mostSparseBytes: number,
  ) {}

  get isDense(): boolean {
    return this.string.buffer[ENCODING_AT] === 0;
  }

  /** Of a sparse one. */
  get runs(): Iterable<Run> {
    return runsIn(this.string.buffer, HEADER_BYTES);
  }

  /** The last count, unless something has been added since. */
  get knownCount(): bigint | undefined {
    const bytes = this.string.buffer;
    return bytes[HEADER_BYTES - 1] & STALE ? undefined : bytes.readBigUInt64LE(COUNT_AT);
  }

  /** Counts, and notes the result in the string. */
  recount(): bigint {
    const count = estimate(this.registers());
    this.string.buffer.writeBigUInt64LE(count, COUNT_AT);
    return count;
  }

  forgetCount(): void {
    this.string.buffer[HEADER_BYTES - 1] |= STALE;
  }

  /** Each is the greater of ours and of that in `floor`, which is used up. */
  registers(floor: Uint8Array = new Uint8Array(REGISTERS)): Uint8Array {
    this.checkRuns();
    const bytes = this.string.buffer;
    let at = 0;
    if (this.isDense) for (; at < REGISTERS; at++) floor[at] = Math.max(floor[at], denseRegister(bytes, at));
    else
      for (const { value, length } of this.runs) {
        if (value > 0) for (let next = at; next < at + length; next++) floor[next] = Math.max(floor[next], value);
        at += length;
      }
    return floor;
  }

  /** Returns whether a register rose. */
  add(elements: readonly Bytes[]): boolean {
    if (elements.length > 0) this.checkRuns();
    return elements.filter((element) => this.raise(observe(element))).length > 0;
  }

  absorb(registers: Uint8Array): void {
    this.checkRuns();
    registers.forEach((rank, register) => rank > 0 && this.raise([register, rank]));
  }

  makeDense(): void {
    if (this.isDense) return;
    const registers = this.registers();
    this.string.splice(HEADER_BYTES, this.string.length, new Uint8Array(DENSE_BYTES - HEADER_BYTES));
    this.string.buffer[ENCODING_AT] = 0;
    this.absorb(registers);
  }

  private raise(observation: readonly [register: number, rank: number]): boolean {
    if (!this.isDense) {
      const outcome = raise(this.string, HEADER_BYTES, observation, this.mostSparseBytes);
      if (outcome !== "no room") return outcome === "raised";
      this.makeDense();
    }
    return raiseDense(this.string.buffer, ...observation);
  }

  private checkRuns(): void {
    if (!this.isDense && coverage(this.string.buffer, HEADER_BYTES) !== REGISTERS)
      throw new CommandError("corrupted HyperLogLog", {}, "INVALIDOBJ Corrupted HLL object detected");
  }
}
