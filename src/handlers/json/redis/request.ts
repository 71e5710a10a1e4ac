import { type Bytes, isValidUtf8 } from "../../../base/bytes.js";
import type { Place, Trail } from "../../../json/place.js";
import { noSuchPath, RedisJsonError } from "../../../json/redis/errors.js";
import { ANY_BARE_NAME, parseRedisPath, rooted } from "../../../json/redis/path.js";
import { mayMislead, placesAlong, truePlacesAlong, valuesAlong } from "../../../json/redis/selection.js";
import type { Step } from "../../../json/redis/steps.js";
import { parseOperand, parseValue } from "../../../json/redis/text.js";
import { outermostByText, outermostOf, trailsOf } from "../../../json/redis/trails.js";
import type { JsonValue } from "../../../json/value.js";
import type { JsonDocument } from "../../../keyspace/json-document.js";
import { jsonMatchSkipped, jsonMemberMissed } from "../../../profiles/redis/json-defects.js";
import { parseInteger } from "../../../protocol/args.js";
import { type CommandError, wrongArity } from "../../../protocol/errors.js";
import type { Reply } from "../../../protocol/reply.js";
import { JsonRequest } from "../request.js";

export type RedisHandlers = Readonly<Record<string, (request: RedisRequest) => Reply>>;

/** Of one text. A document can grow deeper. */
const MAX_TEXT_NESTING = 127;

/** A path is read only once its key has been found, so a mistake in it may never show. */
export class PathArgument {
  /** As JSONPath. Errors quote now this, now what was written. */
  readonly rooted: Bytes;
  private parsed: readonly Step[] | undefined;

  constructor(
    readonly written: Bytes,
    private readonly bareName?: RegExp,
  ) {
    this.rooted = rooted(written);
  }

  get isLegacy(): boolean {
    return this.rooted !== this.written;
  }

  get isRoot(): boolean {
    return this.rooted === "$";
  }

  get steps(): readonly Step[] {
    return (this.parsed ??= parseRedisPath(this.rooted, this.bareName));
  }

  valuesIn({ top }: JsonDocument): JsonValue[] {
    return valuesAlong(top, this.steps);
  }

  firstIn(document: JsonDocument): JsonValue {
    const values = this.valuesIn(document);
    if (values.length === 0) throw noSuchPath(this.rooted);
    return values[0];
  }

  placesIn({ top }: JsonDocument): Place[] {
    return placesAlong(top, this.steps);
  }
}

export function existing(document: JsonDocument | undefined): JsonDocument {
  if (!document) throw new RedisJsonError("ERR could not perform this operation on a key that doesn't exist");
  return document;
}

/** The module checks its arguments as it takes them, and mostly ignores those that are left over. */
export class RedisRequest extends JsonRequest {
  protected readonly eventClass = "module";

  get isResp3(): boolean {
    return this.context.protocol === 3;
  }

  bytes(): Bytes {
    if (this.args.done) throw this.wrongArity();
    return this.args.next();
  }

  text(): Bytes {
    const text = this.bytes();
    if (!isValidUtf8(text)) throw new RedisJsonError("Couldn't parse as UTF-8 string");
    return text;
  }

  /** Undefined if the next argument is missing, or is not UTF-8. */
  textIfAny(): Bytes | undefined {
    const text = this.args.done ? undefined : this.args.next();
    return text !== undefined && isValidUtf8(text) ? text : undefined;
  }

  integer(): number {
    const value = parseInteger(this.bytes());
    if (value === undefined) throw new RedisJsonError("Couldn't parse as integer");
    return value;
  }

  path(text: Bytes = this.text()): PathArgument {
    return new PathArgument(text, this.limits.areLifted ? ANY_BARE_NAME : undefined);
  }

  pathOrRoot(): PathArgument {
    return this.path(this.args.done ? "." : this.text());
  }

  placesToChange(document: JsonDocument, path: PathArgument): Place[] {
    const places = path.placesIn(document);
    if (!mayMislead(path.steps)) return places;
    const truePlaces = truePlacesAlong(document.top, path.steps);
    const [meant, taken] = [truePlaces, places].map((found) => trailsOf(found, this.allowance));
    return this.copied(jsonMemberMissed, { meant, taken }) ? places : truePlaces;
  }

  /** Where JSON.SET and JSON.DEL go. */
  outermostTrails(document: JsonDocument, path: PathArgument): Trail[] {
    const trails = trailsOf(this.placesToChange(document, path), this.allowance);
    if (trails.length < 2) return trails;
    const [meant, taken] = [outermostOf(trails), outermostByText(trails)];
    return this.copied(jsonMatchSkipped, { skipped: meant.length - taken.length }) ? taken : meant;
  }

  value(text: Bytes): JsonValue {
    return parseValue(text, this.limits.areLifted ? Infinity : MAX_TEXT_NESTING, this.allowance);
  }

  operand(text: Bytes): JsonValue {
    return parseOperand(text, MAX_TEXT_NESTING, this.allowance);
  }

  wrongArity(): CommandError {
    return wrongArity(this.name.toLowerCase());
  }

  protected notADocument(): RedisJsonError {
    return new RedisJsonError("Existing key has wrong Redis type");
  }
}
