import { type Bytes, detach } from "../base/bytes.js";
import { redact } from "../execution/redact.js";
import { clip, nameOf } from "./values.js";

export const MOST_JOURNAL_ENTRIES = 1000;
const MOST_BYTES = 4 * 1024 * 1024;
/** What a string costs beyond its content, so that a million empty arguments count too. */
const ARGUMENT_OVERHEAD = 16;

/** What is kept of a command that would take more than a quarter of the journal. */
const KEPT_ARGUMENTS = 64;
const KEPT_BYTES = 1024;

const NOTHING: readonly Bytes[] = [];

function sizeOf(argv: readonly Bytes[]): number {
  let bytes = 0;
  for (let at = 0; at < argv.length; at++) bytes += argv[at].length + ARGUMENT_OVERHEAD;
  return bytes;
}

function shortened(argv: readonly Bytes[]): Bytes[] {
  const kept = argv.slice(0, KEPT_ARGUMENTS).map((argument) => detach(clip(argument, KEPT_BYTES)));
  return argv.length > kept.length ? [...kept, "..."] : kept;
}

/** The latest commands. Every command passes through here, so it only keeps a reference until someone reads. */
export class Journal {
  private readonly ring = Array.from({ length: MOST_JOURNAL_ENTRIES }, () => NOTHING);
  private readonly sizes = new Int32Array(MOST_JOURNAL_ENTRIES);
  private oldest = 0;
  private count = 0;
  private bytes = 0;

  /** Returns what it keeps: the command itself, unless that is huge. */
  add(argv: readonly Bytes[]): readonly Bytes[] {
    const size = sizeOf(argv);
    if (size > MOST_BYTES / 4) return this.add(shortened(argv));
    while (this.count === MOST_JOURNAL_ENTRIES || this.bytes + size > MOST_BYTES) this.dropOldest();
    const slot = (this.oldest + this.count++) % MOST_JOURNAL_ENTRIES;
    this.ring[slot] = argv;
    this.bytes += this.sizes[slot] = size;
    return argv;
  }

  /** Oldest first, as they were sent. */
  kept(): (readonly Bytes[])[] {
    return Array.from({ length: this.count }, (_, at) => this.ring[(this.oldest + at) % MOST_JOURNAL_ENTRIES]);
  }

  /** Oldest first, and without passwords. */
  entries(): Bytes[][] {
    return this.kept().map((argv) => redact(argv).with(0, nameOf(argv)));
  }

  clear(): void {
    while (this.count > 0) this.dropOldest();
  }

  private dropOldest(): void {
    this.ring[this.oldest] = NOTHING;
    this.bytes -= this.sizes[this.oldest];
    this.oldest = (this.oldest + 1) % MOST_JOURNAL_ENTRIES;
    this.count--;
  }
}
