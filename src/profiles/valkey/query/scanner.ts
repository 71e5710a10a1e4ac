import { type Bytes, ByteSet } from "../../../base/bytes.js";
import type { CommandError } from "../../../protocol/errors.js";
import { invalid } from "../errors.js";

const SPACES = new ByteSet(" \t\n\v\f\r");

/** A position in a query's text. */
export class Scanner {
  at = 0;

  constructor(readonly text: Bytes) {}

  get done(): boolean {
    return this.at >= this.text.length;
  }

  /** The next character, or "" at the end. */
  get next(): Bytes {
    return this.done ? "" : this.text[this.at];
  }

  /** Whether the next character is one of these. */
  sees(characters: ByteSet): boolean {
    return characters.hasAt(this.text, this.at);
  }

  skipSpaces(): void {
    while (this.sees(SPACES)) this.at++;
  }

  /** Skips spaces, and then this character if it is there. */
  accept(character: string): boolean {
    this.skipSpaces();
    if (this.next !== character) return false;
    this.at++;
    return true;
  }

  /** Consumes what a sticky pattern matches here, if it does. */
  take(pattern: RegExp): Bytes {
    pattern.lastIndex = this.at;
    return pattern.test(this.text) ? this.text.slice(this.at, (this.at = pattern.lastIndex)) : "";
  }

  unexpected(at = this.at, hint = ""): CommandError {
    return invalid(`Unexpected character at position ${at + 1}: \`${this.text.charAt(at)}\`${hint}`);
  }
}
