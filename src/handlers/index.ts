// Every family of commands: its file in commands/, its handlers, and the parts of the server that those are given.
import acl from "../../commands/acl.json" with { type: "json" };
import cluster from "../../commands/cluster.json" with { type: "json" };
import connection from "../../commands/connection.json" with { type: "json" };
import diagnostics from "../../commands/diagnostics.json" with { type: "json" };
import json from "../../commands/json.json" with { type: "json" };
import persistence from "../../commands/persistence.json" with { type: "json" };
import pubsub from "../../commands/pubsub.json" with { type: "json" };
import scripting from "../../commands/scripting.json" with { type: "json" };
import redisSearch from "../../commands/search-redis.json" with { type: "json" };
import search from "../../commands/search.json" with { type: "json" };
import server from "../../commands/server.json" with { type: "json" };
import transactions from "../../commands/transactions.json" with { type: "json" };
import { late, madeFrom } from "../base/late.js";
import { type Family, family } from "../execution/family.js";
import { given, type PartsOf } from "../execution/handler.js";
import type { Session } from "../execution/session.js";
import type { SearchModule } from "../profiles/module.js";
import type { Profile } from "../profiles/profile.js";
import type { Storage } from "../storage/storage.js";
import { coreFamilies } from "./core/index.js";
import type { JsonParts } from "./json/request.js";
import type { ScriptingParts } from "./scripting/index.js";
import { inModule } from "./search/context.js";
import { searchHandlers } from "./search/index.js";
import type { AclParts } from "./server/acl.js";
import type { AdministrationParts } from "./server/administration.js";
import { clientHandlers } from "./server/client.js";
import type { clusterHandlers } from "./server/cluster.js";
import { connectionHandlers } from "./server/connection.js";
import type { DiagnosticParts } from "./server/diagnostics.js";
import { persistenceHandlers } from "./server/persistence.js";
import { pubsubHandlers } from "./server/pubsub.js";
import { trackingHandlers } from "./server/tracking.js";
import { transactionHandlers } from "./server/transactions.js";

const documents = late(() => import("./json/index.js"));
const users = late(() => import("./server/acl.js"));
const administration = late(() => import("./server/administration.js"));
const nodes = late(() => import("./server/cluster.js"));
const logs = late(() => import("./server/diagnostics.js"));
const redisCommands = late(() => import("./search/redis/index.js"));
const lua = late(() => import("./scripting/index.js"));

/** What the families ask for between them. Each sees only what it names. */
type Parts = ScriptingParts &
  JsonParts &
  AclParts &
  AdministrationParts &
  DiagnosticParts &
  PartsOf<typeof trackingHandlers> &
  PartsOf<typeof clientHandlers> &
  PartsOf<typeof clusterHandlers> &
  PartsOf<typeof connectionHandlers> &
  PartsOf<typeof transactionHandlers> & {
    readonly search: SearchModule;
    readonly profile: Profile;
    readonly storage: Storage;
  };

function searchFamily({ search: module, profile }: Parts): Family<Session> {
  const commands = Object.entries(search.commands).filter(([name]) => !profile.missingCommands?.includes(name));
  const spec = { ...search, commands: Object.fromEntries(commands) };
  const handlers = inModule(module, profile, searchHandlers);
  return profile.code ? { spec, handlers: madeFrom(profile.code, () => handlers) } : family(spec, handlers);
}

function redisSearchFamilies({ search: module, profile }: Parts): Family<Session>[] {
  const handlers = madeFrom(redisCommands, ({ redisSearchHandlers }) => inModule(module, profile, redisSearchHandlers));
  return profile.identity.server === "redis" ? [{ spec: redisSearch, handlers }] : [];
}

export const builtInFamilies = (parts: Parts): Family<Session>[] => [
  searchFamily(parts),
  ...redisSearchFamilies(parts),
  { spec: json, handlers: madeFrom(documents, ({ jsonHandlers }) => jsonHandlers(parts)) },
  ...coreFamilies,
  { spec: scripting, handlers: madeFrom(lua, ({ scriptingHandlers }) => scriptingHandlers(parts)) },
  family(transactions, given(parts, transactionHandlers)),
  family(pubsub, given(parts.pubsub, pubsubHandlers)),
  family(connection, {
    ...given(parts, connectionHandlers),
    ...given(parts, clientHandlers),
    ...given(parts, trackingHandlers),
  }),
  { spec: acl, handlers: madeFrom(users, ({ aclHandlers }) => aclHandlers(parts)) },
  { spec: diagnostics, handlers: madeFrom(logs, ({ diagnosticHandlers }) => given(parts, diagnosticHandlers)) },
  { spec: server, handlers: madeFrom(administration, (code) => code.administrationHandlers(parts)) },
  { spec: cluster, handlers: madeFrom(nodes, (code) => given(parts, code.clusterHandlers)) },
  family(persistence, given(parts.storage, persistenceHandlers)),
];
