import type { Bytes } from "../../base/bytes.js";
import { JsonDocument } from "../../keyspace/json-document.js";
import { JsonError, type JsonFault } from "../../json/errors.js";
import type { JsonPath } from "../../json/path.js";
import type { ArgReader } from "../../protocol/args.js";
import { wrongArity } from "../../protocol/errors.js";
import type { Reply } from "../../protocol/reply.js";
import type { CommandContext } from "../../execution/handler.js";
import type { Dialect } from "./dialect.js";

export type JsonHandlers = Readonly<Record<string, (request: JsonRequest) => Reply>>;

/** Faults of a path that several commands answer as if there were nothing at it. */
export const UNUSABLE_PATH: readonly JsonFault[] = ["malformed path", "no such path"];

/** One JSON command being served: its arguments, and its way to the keyspace. */
export class JsonRequest {
  /** The path read last, for error messages. */
  pathText: Bytes = ".";

  constructor(
    readonly context: CommandContext,
    readonly args: ArgReader,
    readonly dialect: Dialect,
  ) {}

  /** The next argument as a path; the root if there is none. */
  path(text: Bytes = this.args.done ? "." : this.args.next()): JsonPath {
    this.pathText = text;
    return this.dialect.parsePath(text);
  }

  /** The next argument as an integer; `fallback` if there is none. */
  integer(fallback?: number): number {
    if (this.args.done && fallback !== undefined) return fallback;
    return this.args.integer(() => new JsonError("argument not an integer"));
  }

  /** The command table knows only the least number of arguments. */
  allowAtMost(count: number): void {
    if (this.args.remaining > count) throw wrongArity(this.args.argv[0]);
  }

  /** The arguments `key [path]`. */
  keyAndPath(): { key: Bytes; path: JsonPath } {
    this.allowAtMost(2);
    return { key: this.args.next(), path: this.path() };
  }

  find(key: Bytes): JsonDocument | undefined {
    const value = this.context.db.get(key);
    if (value === undefined || value instanceof JsonDocument) return value;
    throw new JsonError("not a document");
  }

  require(key: Bytes): JsonDocument {
    const document = this.find(key);
    if (!document) throw new JsonError("no such key");
    return document;
  }

  changed(key: Bytes, event: string): void {
    this.context.db.changed(key, this.dialect.eventClass, event);
  }
}
