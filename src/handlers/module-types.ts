import { Suggestions } from "../profiles/redis/suggestions.js";
import type { Lineage } from "../rdb/format.js";
import type { Modules } from "../rdb/module-values.js";
import { redisDialect } from "./json/redis-dialect.js";
import { valkeyDialect } from "./json/valkey-dialect.js";

/** How each server's modules take in their values from an RDB file or a payload. */
export const modulesOf = (lineage: Lineage): Modules =>
  lineage === "redis"
    ? { parseJson: redisDialect.parseValue, suggestionsOf: (entries) => Suggestions.of(entries) }
    : { parseJson: valkeyDialect.parseValue };
