// A cluster of one node that owns every slot, so that cluster clients can connect.
import type { Bytes } from "../../base/bytes.js";
import { drain } from "../../base/cursor.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal } from "../../protocol/errors.js";
import { map, mapOf, OK, type Reply, verbatim } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import { SLOT_COUNT, slotOf } from "../../execution/slots.js";
import { formatLines } from "./info.js";

interface Parts {
  readonly clustered: boolean;
  readonly runId: string;
  readonly listeners: { readonly host: string };
  readonly settings: {
    readonly port: number;
    readonly "tls-port": number;
    readonly "cluster-announce-ip": string;
    readonly "cluster-announce-port": number;
  };
}

type Handler = HandlersOf<Parts, Session>[string];

const LAST_SLOT = SLOT_COUNT - 1;
const BUS_PORT_OFFSET = 10_000;

/** Unless told otherwise, the node announces the address at which this client has reached it. */
function nodeFor({ link }: Session, { settings, listeners, runId }: Parts): { id: Bytes; ip: Bytes; port: number } {
  const [, ip, port] = /^\[?([\d.:a-f]+)\]?:([1-9]\d*)$/.exec(link.localAddress) ?? [];
  return {
    id: runId,
    ip: settings["cluster-announce-ip"] || ip || listeners.host,
    port: settings["cluster-announce-port"] || Number(port ?? settings.port),
  };
}

function slots(session: Session, _: ArgReader, parts: Parts): Reply {
  const { id, ip, port } = nodeFor(session, parts);
  return [[0, LAST_SLOT, [ip, port, id, map([])]]];
}

function shards(session: Session, _: ArgReader, parts: Parts): Reply {
  const { id, ip, port } = nodeFor(session, parts);
  const portName = port === parts.settings["tls-port"] ? "tls-port" : "port";
  const node = mapOf({
    id,
    [portName]: port,
    ip,
    endpoint: ip,
    role: "master",
    "replication-offset": 0,
    health: "online",
  });
  return [mapOf({ slots: [0, LAST_SLOT], nodes: [node] })];
}

function nodes(session: Session, _: ArgReader, parts: Parts): Reply {
  const { id, ip, port } = nodeFor(session, parts);
  return verbatim(`${id} ${ip}:${port}@${port + BUS_PORT_OFFSET} myself,master - 0 0 1 connected 0-${LAST_SLOT}\n`);
}

const clusterInfo = (): Reply =>
  verbatim(
    formatLines({
      cluster_state: "ok",
      cluster_slots_assigned: SLOT_COUNT,
      cluster_slots_ok: SLOT_COUNT,
      cluster_slots_pfail: 0,
      cluster_slots_fail: 0,
      cluster_known_nodes: 1,
      cluster_size: 1,
      cluster_current_epoch: 1,
      cluster_my_epoch: 1,
      cluster_stats_messages_sent: 0,
      cluster_stats_messages_received: 0,
    }),
  );

const isSlot = (slot: number): boolean => slot >= 0 && slot <= LAST_SLOT;

const keysInSlot = ({ db }: Session, slot: number): Bytes[] =>
  drain(db.scanKeys(undefined, {})).items.filter((key) => slotOf(key) === slot);

function countKeysInSlot(session: Session, args: ArgReader): Reply {
  const slot = args.integer();
  if (!isSlot(slot)) throw refusal("Invalid slot");
  return keysInSlot(session, slot).length;
}

function getKeysInSlot(session: Session, args: ArgReader): Reply {
  const [slot, count] = [args.integer(), args.integer()];
  if (!isSlot(slot) || count < 0) throw refusal("Invalid slot or number of keys");
  return keysInSlot(session, slot).slice(0, count);
}

function replicas(_: Session, args: ArgReader, { runId }: Parts): Reply {
  const id = args.next();
  if (id !== runId) throw new CommandError("unknown node", { id }, `ERR Unknown node ${id}`);
  return [];
}

function readOnly({ flags }: Session): Reply {
  flags.add("r");
  return OK;
}

function readWrite({ flags }: Session): Reply {
  flags.delete("r");
  return OK;
}

const onlyWhere =
  (allowed: (session: Session, parts: Parts) => boolean, handler: Handler): Handler =>
  (session, args, parts) => {
    if (!allowed(session, parts)) throw refusal("This instance has cluster support disabled");
    return handler(session, args, parts);
  };

const inCluster = (handler: Handler): Handler => onlyWhere((_, { clustered }) => clustered, handler);

/** Valkey also lets a client outside a cluster say whether it reads from replicas. */
const inClusterOrValkey = (handler: Handler): Handler =>
  onlyWhere(({ flavor }, { clustered }) => clustered || flavor === "valkey", handler);

export const clusterHandlers: HandlersOf<Parts, Session> = {
  ASKING: inCluster(() => OK),
  "CLUSTER COUNTKEYSINSLOT": inCluster(countKeysInSlot),
  "CLUSTER GETKEYSINSLOT": inCluster(getKeysInSlot),
  "CLUSTER INFO": inCluster(clusterInfo),
  "CLUSTER KEYSLOT": inCluster((_, args) => slotOf(args.next())),
  "CLUSTER LINKS": inCluster(() => []),
  "CLUSTER MYID": inCluster((_, _args, { runId }) => runId),
  "CLUSTER MYSHARDID": inCluster((_, _args, { runId }) => runId),
  "CLUSTER NODES": inCluster(nodes),
  "CLUSTER REPLICAS": inCluster(replicas),
  "CLUSTER SHARDS": inCluster(shards),
  "CLUSTER SLAVES": inCluster(replicas),
  "CLUSTER SLOTS": inCluster(slots),
  READONLY: inClusterOrValkey(readOnly),
  READWRITE: inClusterOrValkey(readWrite),
};
