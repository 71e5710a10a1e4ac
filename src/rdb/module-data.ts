// What a module stores: its type's id, then numbers and strings with a tag before each, then an end mark.
import type { Bytes } from "../base/bytes.js";
import { Malformed, Truncated } from "./errors.js";
import type { Input } from "./input.js";
import type { Output } from "./output.js";

const Tag = { end: 0, signed: 1, unsigned: 2, float: 3, double: 4, string: 5 } as const;

export interface ModuleType {
  /** Nine characters, as TYPE gives them. */
  readonly name: string;
  readonly version: number;
}

/** The id is the name in base64url, and then ten bits for the version. */
export function readModuleType(input: Input): ModuleType {
  const id = Buffer.alloc(8);
  id.writeBigUInt64BE(input.exactLength());
  return { name: id.toString("base64url").slice(0, 9), version: id.readUInt16BE(6) & 0x3ff };
}

export class ModuleInput {
  constructor(
    private readonly input: Input,
    /** The release candidates of Redis 4.0 wrote no tags and no end mark. */
    private readonly isTagged = true,
  ) {}

  get isAtEnd(): boolean {
    return this.input.peek() === Tag.end;
  }

  unsigned(): number {
    return this.after(Tag.unsigned).length();
  }

  signed(): bigint {
    return BigInt.asIntN(64, this.after(Tag.unsigned, Tag.signed).exactLength());
  }

  double(): number {
    return this.after(Tag.double).double();
  }

  string(): Bytes {
    return this.after(Tag.string).string();
  }

  blob(): Buffer {
    return this.after(Tag.string).blob();
  }

  /** A string that was stored with its closing zero. */
  cString(): Bytes {
    return this.string().replace(/\0$/, "");
  }

  /** A count, and then as many items. */
  list<T>(read: () => T): T[] {
    return this.after(Tag.unsigned).list(read);
  }

  /** Gives nothing, and stays where it was, if the data is not what `read` expects. */
  attempt<T>(read: () => T): T | undefined {
    const start = this.input.at;
    try {
      return read();
    } catch (error) {
      if (error instanceof Truncated || !(error instanceof Malformed)) throw error;
      this.input.at = start;
      return undefined;
    }
  }

  expectEnd(): void {
    this.after(Tag.end);
  }

  /** Passes over all up to and including the end mark. */
  skipRest(): void {
    const { input } = this;
    if (!this.isTagged) throw new Malformed("a module's value is in a form that only the module can pass over");
    for (let tag; (tag = input.length()) !== Tag.end;) {
      if (tag === Tag.string) input.blob();
      else if (tag === Tag.float || tag === Tag.double) input.skip(tag === Tag.float ? 4 : 8);
      else if (tag === Tag.signed || tag === Tag.unsigned) input.length();
      else throw new Malformed("a module's data has an unknown tag");
    }
  }

  private after(...tags: number[]): Input {
    if (this.isTagged && !tags.includes(this.input.length())) throw new Malformed("a module's data is out of order");
    return this.input;
  }
}

/** Reads the next part of a module's data in a file, once enough of the file has arrived. */
export type Take = <T>(read: (data: ModuleInput) => T) => Promise<T>;

export class ModuleOutput {
  constructor(
    private readonly output: Output,
    { name, version }: ModuleType,
  ) {
    output.length(Buffer.from(`${name}AA`, "base64url").readBigUInt64BE() | BigInt(version));
  }

  unsigned(value: number): this {
    this.output.length(Tag.unsigned).length(value);
    return this;
  }

  double(value: number): this {
    this.output.length(Tag.double).double(value);
    return this;
  }

  string(bytes: Bytes): this {
    this.output.length(Tag.string).string(bytes);
    return this;
  }

  end(): void {
    this.output.length(Tag.end);
  }
}
