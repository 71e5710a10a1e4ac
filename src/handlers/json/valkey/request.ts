import type { Bytes } from "../../../base/bytes.js";
import { JsonError, type JsonFault } from "../../../json/valkey/errors.js";
import { parseValkeyPath } from "../../../json/valkey/path.js";
import { sizeOfDocument } from "../../../json/valkey/size.js";
import type { ValkeyPath } from "../../../json/valkey/steps.js";
import { parseJson } from "../../../json/valkey/text.js";
import type { JsonValue } from "../../../json/value.js";
import type { JsonDocument } from "../../../keyspace/json-document.js";
import { type CommandError, wrongArity } from "../../../protocol/errors.js";
import type { Reply } from "../../../protocol/reply.js";
import { JsonRequest } from "../request.js";

export type ValkeyHandlers = Readonly<Record<string, (request: ValkeyRequest) => Reply>>;

/** Faults of a path that several commands answer as if there were nothing at it. */
export const UNUSABLE_PATH: readonly JsonFault[] = ["malformed path", "no such path"];

export function existing(document: JsonDocument | undefined): JsonDocument {
  if (!document) throw new JsonError("no such key");
  return document;
}

export class ValkeyRequest extends JsonRequest {
  protected readonly eventClass = "generic";

  /** The next argument as a path; the root if there is none. */
  path(): ValkeyPath {
    return parseValkeyPath(this.args.done ? "." : this.args.next());
  }

  /** The next argument as an integer; `fallback` if there is none. */
  integer(fallback?: number): number {
    if (this.args.done && fallback !== undefined) return fallback;
    return this.args.integer(() => new JsonError("argument not an integer"));
  }

  /** The command table knows only the least number of arguments. */
  allowAtMost(count: number): void {
    if (this.args.remaining > count) throw this.wrongArity();
  }

  /** The arguments `key [path]`, and at most so many `others` after them. */
  keyAndPath(others = 0): { key: Bytes; path: ValkeyPath } {
    this.allowAtMost(2 + others);
    return { key: this.args.next(), path: this.path() };
  }

  /** `deepest` is how far down the path went that the value is to be written by. */
  parse(text: Bytes, deepest = 0): JsonValue {
    return parseJson(text, this.limits.maxNesting, this.allowance, deepest);
  }

  /** What is added counts once, wherever it goes, and what it replaces counts too. */
  checkSize(document: JsonDocument | undefined, added: () => number): void {
    const { maxSize } = this.limits;
    if (maxSize < Infinity && (document ? sizeOfDocument(document.root) : 0) + added() > maxSize)
      throw new JsonError("document too large");
  }

  wrongArity(): CommandError {
    return wrongArity(this.name.replace(" ", "|"));
  }

  protected notADocument(): JsonError {
    return new JsonError("not a document");
  }
}
