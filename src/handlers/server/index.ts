import cluster from "../../../commands/cluster.json" with { type: "json" };
import connection from "../../../commands/connection.json" with { type: "json" };
import pubsub from "../../../commands/pubsub.json" with { type: "json" };
import server from "../../../commands/server.json" with { type: "json" };
import transactions from "../../../commands/transactions.json" with { type: "json" };
import { coreFamilies } from "../core/index.js";
import type { Family } from "../../execution/family.js";
import { jsonFamilies } from "../json/index.js";
import { searchFamilies } from "../search/index.js";
import { scriptingFamilies } from "../scripting.js";
import type { Session } from "../../execution/session.js";
import { clientHandlers } from "./client.js";
import { clusterHandlers } from "./cluster.js";
import { commandHandlers } from "./command.js";
import { configHandlers } from "./config.js";
import { connectionHandlers } from "./connection.js";
import { info } from "./info.js";
import { pubsubHandlers } from "./pubsub.js";
import { serverHandlers } from "./server.js";
import { transactionHandlers } from "./transactions.js";

export const builtInFamilies: readonly Family<Session>[] = [
  ...searchFamilies,
  ...jsonFamilies,
  ...coreFamilies,
  ...scriptingFamilies,
  { spec: transactions, handlers: transactionHandlers },
  { spec: pubsub, handlers: pubsubHandlers },
  { spec: connection, handlers: { ...connectionHandlers, ...clientHandlers } },
  { spec: server, handlers: { ...serverHandlers, ...commandHandlers, ...configHandlers, INFO: info } },
  { spec: cluster, handlers: clusterHandlers },
];
