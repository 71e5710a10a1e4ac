import type { Bytes } from "../../../base/bytes.js";
import type { Schema } from "../../../search/schema.js";
import type { Defect } from "../../defect.js";
import type { Ghost } from "../indexing/ghost.js";

/** An indexed key now holds a value of another type. */
interface Overwrite {
  readonly schema: Schema;
  readonly key: Bytes;
}

/** The module ignores the write. Only a reply with content reads the key, and finds no field or no document there. */
export const staleHitAfterOverwrite: Defect<Overwrite, Ghost> = {
  code: "stale-hit-after-overwrite",
  detect: ({ schema, key }) =>
    `Valkey Search keeps ${key} in the results of ${schema.name} after a value of another type overwrites it; ` +
    `DEL the key first.`,
  imitate: ({ schema }) => (schema.keyType === "HASH" ? "shown-empty" : "left-out"),
};
