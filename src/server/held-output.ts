import type { Bytes } from "../base/bytes.js";

/** Never rejects. If it gives bytes, they are sent in place of those that waited for it. */
export type Clearance = Promise<Bytes | void> | undefined;

/** A connection's output while it waits for the log, in order. The commands behind it need not wait. */
export class HeldOutput {
  bytes = 0;
  /** Settles once the last piece has been handed on. */
  readonly released: Promise<void>;
  private readonly pieces: { readonly encoded: Bytes; readonly clearance: Clearance }[] = [];

  /** `onEmpty` is called at the instant from which no piece can be added any more. */
  constructor(write: (pieces: readonly Bytes[]) => void, onEmpty: () => void) {
    this.released = Promise.resolve().then(() => this.release(write, onEmpty));
  }

  add(encoded: Bytes, clearance: Clearance): void {
    this.pieces.push({ encoded, clearance });
    this.bytes += encoded.length;
  }

  private async release(write: (pieces: readonly Bytes[]) => void, onEmpty: () => void): Promise<void> {
    while (this.pieces.length > 0) {
      const pieces = this.pieces.splice(0);
      const cleared: Bytes[] = [];
      for (const { encoded, clearance } of pieces) cleared.push((await clearance) ?? encoded);
      for (const { encoded } of pieces) this.bytes -= encoded.length;
      write(cleared);
    }
    onEmpty();
  }
}
