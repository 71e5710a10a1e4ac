// What the nodes say of their cluster. Without `--shards` it has one, which owns every slot.
import type { Bytes } from "../../base/bytes.js";
import type { Router } from "../../execution/cluster/router.js";
import type { Shard, SlotRange, Topology } from "../../execution/cluster/topology.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { Session } from "../../execution/session.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal } from "../../protocol/errors.js";
import { map, mapOf, OK, type Reply, verbatim } from "../../protocol/reply.js";
import { SLOT_COUNT, slotOf } from "../../protocol/slots.js";
import { clusterScan } from "./cluster-scan.js";
import { formatLines } from "./info.js";

interface Parts {
  /** There is none outside cluster mode. */
  readonly router: Router | undefined;
}

const BUS_PORT_OFFSET = 10_000;

const ownShard = ({ shard }: Session, { topology }: Router): Shard => shard ?? topology.shards[0];

const rangesOf = (shard: Shard, topology: Topology): SlotRange[] =>
  topology.ranges().flatMap(({ range, owner }) => (owner === shard ? [range] : []));

function slots({ link }: Session, _: ArgReader, router: Router): Reply {
  return router.topology.ranges().map(({ range, owner }) => {
    const { ip, port } = router.endpointOf(owner, link);
    return [...range, [ip, port, owner.nodeId, map([])]];
  });
}

function shards({ link, flavor }: Session, _: ArgReader, router: Router): Reply {
  return router.topology.shards.map((shard) => {
    const { ip, port, isTls } = router.endpointOf(shard, link);
    const node = mapOf({
      id: shard.nodeId,
      [isTls ? "tls-port" : "port"]: port,
      ip,
      endpoint: ip,
      role: "master",
      "replication-offset": 0,
      health: shard.isUp ? "online" : "fail",
    });
    const slots = rangesOf(shard, router.topology).flat();
    return mapOf({ slots, nodes: [node], ...(flavor === "valkey" && { id: shard.shardId }) });
  });
}

/** Only the two nodes between which a slot is moving know of it. */
const movesOf = (shard: Shard, topology: Topology): string[] =>
  [...topology.importers].flatMap(([slot, importer]) => {
    const owner = topology.ownerOf(slot);
    return shard === owner ? `[${slot}->-${importer.nodeId}]` : shard === importer ? `[${slot}-<-${owner.nodeId}]` : [];
  });

function nodes(session: Session, _: ArgReader, router: Router): Reply {
  const { topology } = router;
  const lineOf = (shard: Shard): Bytes => {
    const { ip, port } = router.endpointOf(shard, session.link);
    const isOwn = shard === ownShard(session, router);
    return [
      `${shard.nodeId} ${ip}:${port}@${port + BUS_PORT_OFFSET} ${isOwn ? "myself," : ""}master${shard.isUp ? "" : ",fail"}`,
      `- 0 ${isOwn ? 0 : session.keyspace.now} ${shard.index + 1} ${shard.isUp ? "connected" : "disconnected"}`,
      ...rangesOf(shard, topology).map(([first, last]) => (first === last ? first : `${first}-${last}`)),
      ...(isOwn ? movesOf(shard, topology) : []),
    ].join(" ");
  };
  return verbatim(topology.shards.map((shard) => `${lineOf(shard)}\n`).join(""));
}

function clusterInfo(session: Session, _: ArgReader, router: Router): Reply {
  const { topology } = router;
  const ranges = topology.ranges();
  const failed = ranges.reduce((sum, { range, owner }) => sum + (owner.isUp ? 0 : range[1] - range[0] + 1), 0);
  const down = topology.shards.filter(({ isUp }) => !isUp).length;
  const nodeCounts = {
    cluster_nodes_pfail: 0,
    cluster_nodes_fail: down,
    cluster_voting_nodes_pfail: 0,
    cluster_voting_nodes_fail: down,
  };
  return verbatim(
    formatLines({
      cluster_state: topology.isOk ? "ok" : "fail",
      cluster_slots_assigned: SLOT_COUNT,
      cluster_slots_ok: SLOT_COUNT - failed,
      cluster_slots_pfail: 0,
      cluster_slots_fail: failed,
      ...(session.flavor === "valkey" && nodeCounts),
      cluster_known_nodes: topology.shards.length,
      cluster_size: new Set(ranges.map(({ owner }) => owner)).size,
      cluster_current_epoch: topology.shards.length + topology.epoch,
      cluster_my_epoch: ownShard(session, router).index + 1,
      cluster_stats_messages_sent: 0,
      cluster_stats_messages_received: 0,
      total_cluster_links_buffer_limit_exceeded: 0,
    }),
  );
}

const isSlot = (slot: number): boolean => slot >= 0 && slot < SLOT_COUNT;

const keysInSlot = ({ db, shard }: Session, slot: number): Bytes[] =>
  db.keys().filter((key) => slotOf(key) === slot && shard?.holds(key) !== false);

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

function replicas(_: Session, args: ArgReader, { topology }: Router): Reply {
  const id = args.next();
  if (topology.shards.some(({ nodeId }) => nodeId === id)) return [];
  throw new CommandError("unknown node", { id }, `ERR Unknown node ${id}`);
}

function asking(session: Session): Reply {
  session.isAsking = true;
  return OK;
}

const disabled = (): CommandError => refusal("This instance has cluster support disabled");

const inCluster =
  (handler: HandlersOf<Router, Session>[string]): HandlersOf<Parts, Session>[string] =>
  (session, args, { router }) => {
    if (!router) throw disabled();
    return handler(session, args, router);
  };

/** Valkey also lets a client outside a cluster say whether it reads from replicas. */
const readsFromReplicas =
  (isOn: boolean): HandlersOf<Parts, Session>[string] =>
  ({ flags, flavor }, _, { router }) => {
    if (!router && flavor === "redis") throw disabled();
    if (isOn) flags.add("r");
    else flags.delete("r");
    return OK;
  };

export const clusterHandlers: HandlersOf<Parts, Session> = {
  ASKING: inCluster(asking),
  "CLUSTER COUNTKEYSINSLOT": inCluster(countKeysInSlot),
  "CLUSTER GETKEYSINSLOT": inCluster(getKeysInSlot),
  "CLUSTER INFO": inCluster(clusterInfo),
  "CLUSTER KEYSLOT": inCluster((_, args) => slotOf(args.next())),
  "CLUSTER LINKS": inCluster(() => []),
  "CLUSTER MYID": inCluster((session, _, router) => ownShard(session, router).nodeId),
  "CLUSTER MYSHARDID": inCluster((session, _, router) => ownShard(session, router).shardId),
  "CLUSTER NODES": inCluster(nodes),
  "CLUSTER REPLICAS": inCluster(replicas),
  "CLUSTER SHARDS": inCluster(shards),
  "CLUSTER SLAVES": inCluster(replicas),
  "CLUSTER SLOTS": inCluster(slots),
  CLUSTERSCAN: inCluster(clusterScan),
  READONLY: readsFromReplicas(true),
  READWRITE: readsFromReplicas(false),
};
