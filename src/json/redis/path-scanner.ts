import type { Bytes } from "../../base/bytes.js";
import { Scanner } from "../scanner.js";
import { RedisJsonError } from "./errors.js";

/** What an error can say was expected, in the order in which it lists them. */
const PARTS = [
  "EOI",
  "<string>",
  "'<string>[,<string>,...]'",
  "pos_number",
  "'<number>'",
  "decimal",
  "['start:end:steps']",
  "from_current",
  "from_root",
  ...(["ge", "gt", "le", "lt", "eq", "ne", "re", "boolean_true", "boolean_false", "null"] as const),
  ...(["single_filter", "and", "or", "'*'", "'..'", "root"] as const),
] as const;

export type Part = (typeof PARTS)[number];

const SPACES = / */y;

/** Spaces may stand before any token. It remembers what was missed at the furthest position, which an error reports. */
export class PathScanner extends Scanner {
  private furthest = 0;
  private missed: Part[] = [];

  get position(): number {
    if (this.text[this.at] === " ") this.take(SPACES);
    return this.at;
  }

  mark(text: string, part?: Part): boolean {
    const { position } = this;
    if (this.accept(text)) return true;
    if (part) this.miss(position, part);
    return false;
  }

  token(pattern: RegExp, part?: Part): Bytes | undefined {
    const { position } = this;
    const text = this.take(pattern);
    if (!text && part) this.miss(position, part);
    return text || undefined;
  }

  miss(position: number, ...parts: Part[]): void {
    if (position > this.furthest) [this.furthest, this.missed] = [position, []];
    if (position === this.furthest) this.missed.push(...parts);
  }

  /** Goes back if `read` finds nothing. With a name, that name then stands for all that was missed right here. */
  attempt<T>(read: () => T | undefined | false, name?: Part): T | undefined {
    const start = this.position;
    const earlier = start === this.furthest ? this.missed.length : 0;
    const found = read();
    if (found) return found;
    this.at = start;
    if (name && start === this.furthest) this.missed.length = earlier;
    if (name) this.miss(start, name);
    return undefined;
  }

  refusal(): RedisJsonError {
    const { text, furthest } = this;
    const shown =
      furthest === text.length ? `${text} <<<<----` : `${text.slice(0, furthest)} ---->>>> ${text.slice(furthest)}`;
    const expected = PARTS.filter((part) => this.missed.includes(part)).join(", ");
    const wireText = `Error occurred on position ${furthest}, "${shown}", expected one of the following: ${expected}.`;
    return new RedisJsonError(wireText, "malformed path", { position: furthest });
  }
}
