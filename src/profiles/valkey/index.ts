import { late, loaded, madeFrom } from "../../base/late.js";
import type { Profile } from "../profile.js";
import { unknownIndex, unquotedArity } from "./errors.js";
import { moduleInfo } from "./module-info.js";
import type { Release } from "./releases.js";

/** With them comes most of the engine, which a server needs only from its first FT.* command on. */
const commandCode = late(() => import("./commands.js"));

export function valkeyProfile(release: Release): Profile {
  const code = madeFrom(commandCode, ({ valkeyCommands }) => valkeyCommands(release));
  return {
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
    tokenizer: "valkey",
    settings: release.settings,
    missingCommands: release.missingCommands,
    unknownIndex: (name, db) => unknownIndex(name, release.isForVectorsOnly ? undefined : db),
    wrongArity: release.isForVectorsOnly ? unquotedArity : undefined,
    anyPrefixSuffices: release.isForVectorsOnly,
    moduleInfo: (search) => moduleInfo(release, search),
    code,
    get indexing() {
      return loaded(code).indexing;
    },
    createIndex: (...args) => loaded(code).createIndex(...args),
    parseCreate: (...args) => loaded(code).parseCreate(...args),
    parseQuery: (...args) => loaded(code).parseQuery(...args),
    findMatches: (...args) => loaded(code).findMatches(...args),
    prepareSearch: (caller, args) => loaded(code).prepareSearch(caller, args),
    prepareAggregate: (caller, args) => loaded(code).prepareAggregate(caller, args),
    info: (caller, args) => loaded(code).info(caller, args),
    debug: (caller, args) => loaded(code).debug(caller, args),
  };
}
