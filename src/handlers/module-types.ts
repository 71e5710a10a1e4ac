import { parseValue } from "../json/redis/text.js";
import { parseJson } from "../json/valkey/text.js";
import { Suggestions } from "../profiles/redis/suggestions.js";
import type { Lineage } from "../rdb/format.js";
import type { Modules } from "../rdb/module-values.js";

/** How each server's modules take in their values from an RDB file or a payload. */
export const modulesOf = (lineage: Lineage): Modules =>
  lineage === "redis" ? { parseJson: parseValue, suggestionsOf: (entries) => Suggestions.of(entries) } : { parseJson };
