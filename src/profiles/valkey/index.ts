import { preparedWithinLimits } from "../limits.js";
import type { Profile } from "../profile.js";
import { prepareAggregate } from "./aggregate/index.js";
import { parseCreate } from "./create/index.js";
import { unknownIndex } from "./errors.js";
import { valkeyIndexing } from "./indexing/rules.js";
import { ValkeyIndex } from "./indexing/valkey-index.js";
import { info } from "./info.js";
import { bindQuery, readQuery } from "./query/index.js";
import type { Release } from "./releases.js";
import { prepareSearch } from "./search/index.js";
import { findMatchesAndWarn } from "./query/matching.js";

export const valkeyProfile = (release: Release): Profile => ({
  name: release.name,
  identity: {
    server: "valkey",
    version: "9.1.0",
    redisVersion: "7.2.4",
    modules: [
      { name: "search", version: release.moduleVersion },
      { name: "json", version: 10002 },
    ],
  },
  indexing: valkeyIndexing,
  unknownIndex,
  parseCreate: (caller, args) => parseCreate(release, caller, args),
  createIndex: (schema, tokenizer, db, search) => new ValkeyIndex(schema, tokenizer, db, search),
  parseQuery: (search, index, text, options) =>
    bindQuery(readQuery(release, search, index, text, options), options, search.limits),
  findMatches: findMatchesAndWarn,
  prepareSearch: (caller, args) => prepareSearch(release, caller, args),
  prepareAggregate: (caller, args) => preparedWithinLimits(() => prepareAggregate(release, caller, args)),
  info: (caller, args) => info(release, caller, args),
});
