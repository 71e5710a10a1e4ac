import { preparedWithinLimits } from "../limits.js";
import type { Caller, Prepared, Profile } from "../profile.js";
import { prepareAggregate } from "./aggregate/index.js";
import { parseCreate } from "./create/index.js";
import { unknownIndex, unquotedArity } from "./errors.js";
import { valkeyIndexing } from "./indexing/rules.js";
import { ValkeyIndex } from "./indexing/valkey-index.js";
import { info } from "./info.js";
import { moduleInfo } from "./module-info.js";
import { bindQuery, readQuery } from "./query/index.js";
import { checkKnn } from "./query/knn.js";
import type { Release } from "./releases.js";
import { prepareSearch } from "./search/index.js";
import { findMatchesAndWarn } from "./query/matching.js";

function counting({ search }: Caller, prepare: () => Prepared): Prepared {
  try {
    return prepare();
  } catch (error) {
    search.count("failure_requests_count");
    throw error;
  }
}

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
  indexing: valkeyIndexing(release),
  settings: release.settings,
  missingCommands: release.missingCommands,
  unknownIndex: (name, db) => unknownIndex(name, release.isForVectorsOnly ? undefined : db),
  wrongArity: release.isForVectorsOnly ? unquotedArity : undefined,
  parseCreate: (caller, args) => parseCreate(release, caller, args),
  createIndex: (schema, tokenizer, db, search) => new ValkeyIndex(release, schema, tokenizer, db, search),
  parseQuery(search, index, text, options) {
    const query = bindQuery(release, readQuery(release, search, index, text, options), options);
    if (query.knn) checkKnn(release, query.knn, search.limits);
    return query;
  },
  findMatches: findMatchesAndWarn,
  prepareSearch: (caller, args) => counting(caller, () => prepareSearch(release, caller, args)),
  prepareAggregate: (caller, args) =>
    counting(caller, () => preparedWithinLimits(() => prepareAggregate(release, caller, args))),
  moduleInfo: (search) => moduleInfo(release, search),
  info: (caller, args) => info(release, caller, args),
});
