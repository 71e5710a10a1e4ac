import type { Bytes } from "../base/bytes.js";

/** A position in a text, shared by the parsers of JSON and of paths. */
export class Scanner {
  protected at = 0;

  constructor(protected text: Bytes) {}

  get done(): boolean {
    return this.at >= this.text.length;
  }

  sees(token: string): boolean {
    const { text, at } = this;
    return token.length === 1 ? at < text.length && text[at] === token : text.startsWith(token, at);
  }

  accept(token: string): boolean {
    if (!this.sees(token)) return false;
    this.at += token.length;
    return true;
  }

  /** Consumes what a sticky pattern matches here, which may be nothing. */
  take(pattern: RegExp): Bytes {
    const start = (pattern.lastIndex = this.at);
    if (pattern.test(this.text)) this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }
}
