import type { Bytes } from "../base/bytes.js";
import { CommandError } from "../protocol/errors.js";
import type { Structure } from "./value.js";
import type { JsonPath } from "../json/path.js";
import { Place } from "../json/place.js";
import { stringify } from "../json/stringify.js";
import { copyOf, type JsonValue } from "../json/value.js";

export class JsonDocument implements Structure {
  /** Gives the root a parent, so that it is replaced like any other value. */
  private readonly holder: [JsonValue];

  constructor(root: JsonValue) {
    this.holder = [root];
  }

  get type(): string {
    return "ReJSON-RL";
  }

  get root(): JsonValue {
    return this.holder[0];
  }

  /** Where the root is. */
  get top(): Place {
    return new Place(this.holder, 0, this.root);
  }

  /** The values at a path, not copied; none where JSON.GET would fail. */
  select(path: JsonPath): JsonValue[] {
    return this.tryToSelect(path) ?? [];
  }

  /** What JSON.GET answers for this path; undefined where it would fail. */
  textAt(path: JsonPath): Bytes | undefined {
    const values = this.tryToSelect(path);
    const answer = path.legacy ? values?.[0] : values;
    return answer === undefined ? undefined : stringify(answer);
  }

  clone(): JsonDocument {
    return new JsonDocument(copyOf(this.root));
  }

  *toCommands(key: Bytes): Iterable<Bytes[]> {
    yield ["JSON.SET", key, "$", stringify(this.root)];
  }

  private tryToSelect(path: JsonPath): JsonValue[] | undefined {
    try {
      return path.valuesIn(this.top);
    } catch (error) {
      if (error instanceof CommandError) return undefined;
      throw error;
    }
  }
}
