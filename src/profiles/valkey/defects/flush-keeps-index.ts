import type { Schema } from "../../../search/schema.js";
import type { Defect } from "../../defect.js";
import type { Ghost } from "../indexing/ghost.js";

interface Flush {
  readonly schema: Schema;
  readonly db: number;
  readonly ofAll: boolean;
}

/** The module takes FLUSHALL for a flush of database 0. */
export const flushKeepsIndex: Defect<Flush, Ghost> = {
  code: "flush-keeps-index",
  detect: ({ schema, db, ofAll }) =>
    ofAll && db !== 0
      ? `FLUSHALL drops only the indexes of database 0 in Valkey Search, so ${schema.name} stays in database ${db} ` +
        `and still finds the flushed keys; use FLUSHDB there.`
      : undefined,
  imitate: () => "left-out",
};
