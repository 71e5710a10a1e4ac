import { preparedWithinLimits } from "../limits.js";
import type { Caller, Prepared, Profile, ProfileCommands } from "../profile.js";
import { prepareAggregate } from "./aggregate/index.js";
import { parseCreate } from "./create/index.js";
import { ValkeyIndex } from "./indexing/valkey-index.js";
import { info } from "./info.js";
import { bindQuery, readQuery } from "./query/index.js";
import { checkKnn } from "./query/knn.js";
import { findMatchesAndWarn } from "./query/matching.js";
import type { Release } from "./releases.js";
import { prepareSearch } from "./search/index.js";
import { textInfo } from "./text-info.js";
import { valkeyIndexing } from "./indexing/rules.js";

function counting({ search }: Caller, prepare: () => Prepared): Prepared {
  try {
    return prepare();
  } catch (error) {
    search.count("failure_requests_count");
    throw error;
  }
}

export const valkeyCommands = (release: Release): ProfileCommands & Required<Pick<Profile, "debug">> => ({
  indexing: valkeyIndexing(release),
  parseCreate: (...args) => parseCreate(release, ...args),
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
  info: (caller, args) => info(release, caller, args),
  debug: (caller, args) => textInfo(release, caller, args),
});
