import { type Bytes, upperAscii } from "../base/bytes.js";

/** `rename-command`. It holds for clients and their scripts; the log, fixtures and the handle use the true names. */
export class Renames {
  /** From what a client says to the true name; null for a name that has been taken away. */
  private readonly names = new Map<Bytes, Bytes | null>();

  constructor(private readonly exists: (name: Bytes) => boolean) {}

  get isEmpty(): boolean {
    return this.names.size === 0;
  }

  /** An empty new name removes the command. Returns what is wrong, if anything. */
  add(from: Bytes, to: Bytes): string | undefined {
    const trueName = this.trueNameOf(from);
    if (trueName === undefined) return "there is no such command";
    this.names.set(upperAscii(from), null);
    if (to === "") return undefined;
    if (this.trueNameOf(to) !== undefined) return "the new name is taken";
    this.names.set(upperAscii(to), trueName);
    return undefined;
  }

  /** The command under its true name; none if it goes by a name that has been taken away. */
  translate(argv: readonly Bytes[]): readonly Bytes[] | undefined {
    const name = this.names.get(upperAscii(argv[0]));
    return name === null ? undefined : name === undefined ? argv : argv.with(0, name);
  }

  private trueNameOf(word: Bytes): Bytes | undefined {
    const name = this.translate([word])?.[0];
    return name !== undefined && this.exists(name) ? name : undefined;
  }
}
