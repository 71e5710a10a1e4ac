// Paths as the search modules use them: read once, then asked of many documents.
import type { Bytes } from "../base/bytes.js";
import { CommandError } from "../protocol/errors.js";
import type { Place } from "./place.js";
import { parseRedisPath, rooted } from "./redis/path.js";
import { valuesAlong } from "./redis/selection.js";
import type { Step as RedisStep } from "./redis/steps.js";
import { parseValkeyPath } from "./valkey/path.js";
import { placesToRead } from "./valkey/selection.js";
import type { Step as ValkeyStep } from "./valkey/steps.js";
import type { JsonValue } from "./value.js";

export interface JsonPath {
  readonly text: Bytes;
  /** It is not JSONPath, so commands answer with one value and not with a list of all matches. */
  readonly legacy: boolean;
  /** The last is "malformed" if some of the text could not be read. */
  readonly steps: readonly (ValkeyStep | RedisStep)[];
  /** Throws where JSON.GET would fail. */
  valuesIn(root: Place): JsonValue[];
}

function valkeyPath(text: Bytes): JsonPath {
  const path = parseValkeyPath(text);
  return { ...path, valuesIn: (root) => placesToRead(root, path).map(({ value }) => value) };
}

function redisPath(text: Bytes): JsonPath {
  const legacy = rooted(text) !== text;
  try {
    const steps = parseRedisPath(rooted(text));
    return { text, legacy, steps, valuesIn: (root) => valuesAlong(root, steps) };
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    const valuesIn = (): never => {
      throw error;
    };
    return { text, legacy, steps: [{ kind: "malformed", fault: "malformed path" }], valuesIn };
  }
}

/** A mistake in the text shows only when the path is followed. */
export const parsePathLazily = (text: Bytes, syntax: "valkey" | "redis" = "valkey"): JsonPath =>
  syntax === "valkey" ? valkeyPath(text) : redisPath(text);
