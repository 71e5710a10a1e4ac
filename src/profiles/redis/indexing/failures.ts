import type { Bytes } from "../../../base/bytes.js";
import { InvalidShape, parseShape } from "../../../search/shape/shape.js";
import type { Warn } from "../../../search/warnings.js";
import type { RedisField } from "../schema.js";
import { describeInvalidShape } from "./shapes.js";

export interface Failure {
  readonly key: Bytes;
  readonly reason: Bytes;
  readonly count: number;
}

/** The values that an index has refused, for FT.INFO. Each is warned of. */
export class Refusals {
  last: Failure | undefined;
  readonly lastByField = new Map<RedisField, Failure>();

  constructor(
    private readonly index: { failures: number; readonly schema: { readonly name: Bytes } },
    private readonly host: { readonly warn: Warn },
  ) {}

  noteUnfit(key: Bytes, field: RedisField, reason: Bytes): void {
    this.note(key, field, reason);
    this.host.warn(
      "value-not-indexed",
      `Redis accepts the write to ${key} but leaves the whole key out of the index ${this.index.schema.name}, ` +
        `because its ${field.identifier} does not fit a ${field.type} field; store a value that does.`,
    );
  }

  /** Of all unfit values only a shape leaves the rest of its key in the index. */
  noteBadShape(key: Bytes, field: RedisField, text: Bytes): void {
    const shape = field.type === "GEOSHAPE" && parseShape(text, field.surface);
    if (!(shape instanceof InvalidShape)) return;
    const reason = describeInvalidShape(shape, text);
    this.note(key, field, `Error indexing geoshape: ${reason}`);
    this.host.warn(
      "value-not-indexed",
      `Redis accepts the write to ${key} but does not index its ${field.identifier} (${reason}); store a valid shape.`,
    );
  }

  private note(key: Bytes, field: RedisField, reason: Bytes): void {
    this.last = { key, reason, count: ++this.index.failures };
    this.lastByField.set(field, { key, reason, count: (this.lastByField.get(field)?.count ?? 0) + 1 });
  }
}
