// Paths as the search modules use them: read once, then asked of many documents.
import type { Bytes } from "../base/bytes.js";
import { remembering } from "../base/remembering.js";
import { CommandError } from "../protocol/errors.js";
import type { Place } from "./place.js";
import { parseRedisPath, rooted } from "./redis/path.js";
import { valuesAlong } from "./redis/selection.js";
import { type Quoted, type Step as RedisStep, textOf } from "./redis/steps.js";
import { parseValkeyPath } from "./valkey/path.js";
import { placesToRead } from "./valkey/selection.js";
import type { Step as ValkeyStep } from "./valkey/steps.js";
import { isObject, type JsonValue, sharedName } from "./value.js";

export interface JsonPath {
  readonly text: Bytes;
  /** It is not JSONPath, so commands answer with one value and not with a list of all matches. */
  readonly legacy: boolean;
  /** The last is "malformed" if some of the text could not be read. */
  readonly steps: readonly (ValkeyStep | RedisStep)[];
  /** Throws where JSON.GET would fail. */
  valuesIn(root: Place): JsonValue[];
}

/** Most paths only lead from member to member. Where the members are there, both modules agree, and need no places. */
function withShortCut(names: readonly (Bytes | undefined)[], valuesIn: JsonPath["valuesIn"]): JsonPath["valuesIn"] {
  if (!names.every((name) => name !== undefined)) return valuesIn;
  const shared = names.map(sharedName);
  return (root) => {
    let value: JsonValue | undefined = root.value;
    for (let at = 0; at < shared.length && value !== undefined; at++)
      value = isObject(value) ? value.get(shared[at]) : undefined;
    return value === undefined ? valuesIn(root) : [value];
  };
}

const soleName = <Name>(step: { kind: string; names?: readonly Name[]; needs?: unknown }): Name | undefined =>
  step.names?.length === 1 && !step.needs ? step.names[0] : undefined;

function valkeyPath(text: Bytes): JsonPath {
  const path = parseValkeyPath(text);
  const valuesIn = withShortCut(path.steps.map(soleName<Bytes>), (root) =>
    placesToRead(root, path).map(({ value }) => value),
  );
  return { text: path.text, legacy: path.legacy, steps: path.steps, valuesIn };
}

function redisPath(text: Bytes): JsonPath {
  const legacy = rooted(text) !== text;
  try {
    const steps = parseRedisPath(rooted(text));
    const names = steps.map(soleName<Quoted>).map((name) => name && textOf(name));
    return { text, legacy, steps, valuesIn: withShortCut(names, (root) => valuesAlong(root, steps)) };
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    const valuesIn = (): never => {
      throw error;
    };
    return { text, legacy, steps: [{ kind: "malformed", fault: "malformed path" }], valuesIn };
  }
}

const PARSERS = { valkey: remembering(valkeyPath), redis: remembering(redisPath) };

/** A mistake in the text shows only when the path is followed. */
export const parsePathLazily = (text: Bytes, syntax: "valkey" | "redis" = "valkey"): JsonPath => PARSERS[syntax](text);
