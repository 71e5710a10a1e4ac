import type { Bytes } from "../../base/bytes.js";
import type { CommandContext } from "../../execution/handler.js";
import { Allowance, type JsonLimits, tooLarge, UNLIMITED } from "../../json/limits.js";
import type { Place } from "../../json/place.js";
import { isArray, isObject, type JsonValue, MAX_NESTING, nestingOf, weightOf } from "../../json/value.js";
import type { EventClass } from "../../keyspace/database.js";
import { JsonDocument } from "../../keyspace/json-document.js";
import type { Value } from "../../keyspace/value.js";
import { copied, type Defect, type DefectPolicy } from "../../profiles/defect.js";
import { jsonPartialWrite } from "../../profiles/json-partial-write.js";
import type { ArgReader } from "../../protocol/args.js";
import type { CommandError } from "../../protocol/errors.js";

export interface JsonParts {
  readonly jsonLimits: JsonLimits;
  readonly search: DefectPolicy;
}

interface Memory {
  isOutdated(): boolean;
  restore(): void;
}

const sizeOf = (value: JsonValue): number => (isArray(value) ? value.length : isObject(value) ? value.size : 0);

/** For a change that replaces the value, or else adds or removes items, and changes nothing within those. */
function remember(place: Place): Memory {
  const { parent, key, value } = place;
  const before = isArray(value) ? [...value] : isObject(value) ? new Map(value) : value;
  return {
    isOutdated: () =>
      sizeOf(value) !== sizeOf(before) ||
      (isArray(parent) ? parent[key as number] : parent.get(key as Bytes)) !== value,
    restore: () => place.put(isArray(value) || isObject(value) ? refilled(value, before) : value),
  };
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
  readonly policy: DefectPolicy;
  protected abstract readonly eventClass: EventClass;

  constructor(
    /** As in commands/. */
    readonly name: string,
    readonly context: CommandContext,
    readonly args: ArgReader,
    parts: JsonParts,
  ) {
    this.policy = parts.search;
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

  copied<Situation, Imitation>(defect: Defect<Situation, Imitation>, situation: Situation): Imitation | undefined {
    return copied(defect, situation, this.policy);
  }

  /** Refuses, before anything is changed, copies that the heap or the stack could not take. */
  payForCopies(values: readonly JsonValue[], count: number, depth: number): void {
    for (const value of values) {
      if (depth + nestingOf(value) > MAX_NESTING) throw tooLarge("a JSON document", MAX_NESTING, "levels");
      if (count > 1) this.allowance.spend(weightOf(value) * count);
    }
  }

  /** Runs a change to several places, each of which is shown to `touch` first, and takes it back if it fails. */
  allOrNothing<T>(count: number, change: (touch: (place: Place) => void) => T): T {
    const undo: Memory[] = [];
    const touched = new Set<JsonValue>();
    try {
      return change((place) => {
        if (count < 2 || touched.has(place.value)) return;
        if (isArray(place.value) || isObject(place.value)) touched.add(place.value);
        undo.push(remember(place));
      });
    } catch (error) {
      const changed = undo.filter((memory) => memory.isOutdated()).length;
      if (!this.copied(jsonPartialWrite, { changed })) for (const memory of undo.reverse()) memory.restore();
      throw error;
    }
  }

  asDocument(value: Value | undefined): JsonDocument | undefined {
    if (value === undefined || value instanceof JsonDocument) return value;
    throw this.notADocument();
  }
}
