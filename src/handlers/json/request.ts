import type { Bytes } from "../../base/bytes.js";
import type { CommandContext } from "../../execution/handler.js";
import { Allowance, type JsonLimits, tooLarge, UNLIMITED } from "../../json/limits.js";
import type { Place } from "../../json/place.js";
import { isArray, isObject, type JsonValue, MAX_NESTING, nestingOf, weightOf } from "../../json/value.js";
import type { EventClass } from "../../keyspace/database.js";
import { JsonDocument } from "../../keyspace/json-document.js";
import type { Value } from "../../keyspace/value.js";
import type { ArgReader } from "../../protocol/args.js";
import type { CommandError } from "../../protocol/errors.js";
import type { Warn } from "../../search/warnings.js";

export interface JsonParts {
  readonly jsonLimits: JsonLimits;
  readonly search: { readonly warn: Warn };
  readonly settings: { readonly defects: string };
}

/** Gives a function that puts the value back as it is now, if only the value itself is changed and nothing within it. */
function remember(place: Place): () => void {
  const { value } = place;
  const before = isArray(value) ? [...value] : isObject(value) ? new Map(value) : value;
  return () => place.put(isArray(value) || isObject(value) ? refilled(value, before) : value);
}

function refilled(container: JsonValue, contents: JsonValue): JsonValue {
  if (isArray(container) && isArray(contents)) {
    container.length = 0;
    for (const item of contents) container.push(item);
  } else if (isObject(container) && isObject(contents))
    for (const [name, member] of contents) container.set(name, member);
  return container;
}

/** One JSON command being served: its arguments, its way to the keyspace, and what it may spend. */
export abstract class JsonRequest {
  readonly limits: JsonLimits;
  readonly allowance: Allowance;
  protected abstract readonly eventClass: EventClass;

  constructor(
    /** As in commands/. */
    readonly name: string,
    readonly context: CommandContext,
    readonly args: ArgReader,
    private readonly parts: JsonParts,
  ) {
    this.limits = parts.jsonLimits;
    this.allowance = this.limits.areLifted ? UNLIMITED : new Allowance();
  }

  abstract wrongArity(): CommandError;

  protected abstract notADocument(): CommandError;

  /** For a command that only reads: it counts as a hit or a miss. */
  read(key: Bytes): JsonDocument | undefined {
    return this.asDocument(this.context.db.read(key));
  }

  find(key: Bytes): JsonDocument | undefined {
    return this.asDocument(this.context.db.get(key));
  }

  changed(key: Bytes, event = this.name.toLowerCase()): void {
    this.context.db.changed(key, this.eventClass, event);
  }

  /** `how` completes a sentence about the real module. */
  goesAstray(how: string): void {
    this.parts.search.warn(
      "json-write-astray",
      `The real JSON module ${how}; write to each place with a command of its own, or replace their parent.`,
    );
  }

  /** Refuses, before anything is changed, copies that the heap or the stack could not take. */
  payForCopies(values: readonly JsonValue[], count: number, depth: number): void {
    for (const value of values) {
      if (depth + nestingOf(value) > MAX_NESTING) throw tooLarge("a JSON document", MAX_NESTING, "levels");
      if (count > 1) this.allowance.spend(weightOf(value) * count);
    }
  }

  /**
   * Runs a change to several places, each of which is shown to `touch` first. If it fails part-way, the real modules
   * keep what was done, though they neither log nor announce it. We take it back, unless defects are to be copied.
   */
  allOrNothing<T>(count: number, change: (touch: (place: Place) => void) => T): T {
    const undo: (() => void)[] = [];
    const touched = new Set<JsonValue>();
    try {
      return change((place) => {
        if (count < 2 || touched.has(place.value)) return;
        if (isArray(place.value) || isObject(place.value)) touched.add(place.value);
        undo.push(remember(place));
      });
    } catch (error) {
      if (this.parts.settings.defects !== "copy") for (const step of undo.reverse()) step();
      throw error;
    }
  }

  asDocument(value: Value | undefined): JsonDocument | undefined {
    if (value === undefined || value instanceof JsonDocument) return value;
    throw this.notADocument();
  }
}
