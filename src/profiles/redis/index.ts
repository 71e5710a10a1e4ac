import { CommandError } from "../../protocol/errors.js";
import { preparedWithinLimits, wordingLimits } from "../limits.js";
import type { Profile } from "../profile.js";
import { prepareAggregate } from "./aggregate/index.js";
import { parseCreate } from "./create.js";
import { RedisIndex } from "./indexing/redis-index.js";
import { redisIndexing } from "./indexing/values.js";
import { info } from "./info.js";
import { moduleInfo } from "./module-info.js";
import { findOutlined, parseOutline } from "./query/outline.js";
import type { RedisSchema } from "./schema.js";
import { prepareSearch } from "./search/index.js";
import { RedisState, stateOf } from "./state.js";

export const redisProfile = (): Profile => ({
  name: "redis",
  identity: {
    server: "redis",
    version: "8.0.2",
    redisVersion: "8.0.2",
    modules: [
      { name: "search", version: 80002 },
      { name: "ReJSON", version: 80001 },
    ],
  },
  tokenizer: "redis",
  indexing: redisIndexing,
  unknownIndex: (index) => new CommandError("unknown index", { index }, `${index}: no such index`),
  parseCreate: (caller, args) => wordingLimits(() => parseCreate(caller, args)),
  createIndex: (schema: RedisSchema, tokenizer, db, search) =>
    stateOf(search).touch(new RedisIndex(stateOf(search).config.values, schema, tokenizer, db, search)),
  createState: (search) => new RedisState(search),
  parseQuery: parseOutline,
  findMatches: findOutlined,
  prepareSearch: (caller, args) => preparedWithinLimits(() => prepareSearch(caller, args)),
  prepareAggregate: (caller, args) => preparedWithinLimits(() => prepareAggregate(caller, args)),
  info,
  moduleInfo,
});
