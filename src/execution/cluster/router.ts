import type { Bytes } from "../../base/bytes.js";
import { CommandError, refusal } from "../../protocol/errors.js";
import { slotOf } from "../../protocol/slots.js";
import type { Command } from "../command.js";
import type { Call, Link, Session } from "../session.js";
import type { Shard, Topology } from "./topology.js";

export interface Endpoint {
  readonly ip: Bytes;
  readonly port: number;
  readonly isTls: boolean;
}

interface Settings {
  readonly bind: string;
  readonly "cluster-announce-ip": string;
  readonly "cluster-announce-port": number;
}

const crossSlot = (): CommandError =>
  new CommandError("keys in several slots", {}, "CROSSSLOT Keys in request don't hash to the same slot");

const clusterDown = (): CommandError => new CommandError("cluster is down", {}, "CLUSTERDOWN The cluster is down");

const halfMoved = (): CommandError =>
  new CommandError("slot is being moved", {}, "TRYAGAIN Multiple keys request during rehashing of slot");

const notLocal = ({ flavor }: Session): CommandError =>
  refusal(`${flavor === "valkey" ? "Attempted" : "Script attempted"} to access a non local key in a cluster node`);

const callsOf = (call: Call): readonly Call[] =>
  call.command.name === "EXEC" ? (call.session.transaction?.calls ?? []) : [call];

/** For these two commands the real servers go by other keys than they check rights to. */
function routedKeys(command: Command, argv: readonly Bytes[]): readonly Bytes[] {
  if (command.name === "PFMERGE") return argv.slice(1);
  const keys = command.keysIn(argv);
  const isUnbalanced = command.name.startsWith("XREAD") && !/^STREAMS$/i.test(argv.at(-2 * keys.length - 1) ?? "");
  return isUnbalanced ? [] : keys;
}

/** Sends a command to the node that has its keys. A caller in this process is on no node, and sees all keys. */
export class Router {
  constructor(
    readonly topology: Topology,
    private readonly settings: Settings,
  ) {}

  /** Unless told otherwise, a node is announced at the address at which this client has reached the cluster. */
  endpointOf(shard: Shard, { localAddress }: Link): Endpoint {
    const { bind, "cluster-announce-ip": announcedIp, "cluster-announce-port": announcedPort } = this.settings;
    const [, ip, port] = /^\[?([\d.:a-f]+)\]?:([1-9]\d*)$/.exec(localAddress) ?? [];
    const isTls = port ? this.topology.shards.some(({ tlsPort }) => tlsPort === Number(port)) : shard.port === 0;
    return {
      ip: announcedIp || ip || (/^(?!0\.0\.0\.0)[\d.]+/.exec(bind)?.[0] ?? "127.0.0.1"),
      port: announcedPort ? announcedPort + shard.index : isTls ? shard.tlsPort : shard.port,
      isTls,
    };
  }

  /** Throws the redirection, if one is due. */
  admit(call: Call): void {
    const { session, command } = call;
    const { isAsking } = session;
    // ASKING holds for one command, or for one transaction.
    if (!session.transaction ? command.name !== "MULTI" : /^(EXEC|DISCARD)$/.test(command.name))
      session.isAsking = false;
    const objection = this.objectionTo(call, isAsking || session.caller !== undefined);
    if (!objection) return;
    throw session.caller && session.shard && !objection.wireText.startsWith("CLUSTERDOWN")
      ? notLocal(session)
      : objection;
  }

  objectionTo(call: Call, isAsking: boolean): CommandError | undefined {
    const { topology } = this;
    const { shard, db, link } = call.session;
    const keys = callsOf(call).flatMap(({ command, argv }) => routedKeys(command, argv));
    if (keys.length === 0) return undefined;
    const slot = slotOf(keys[0]);
    if (keys.some((key, at) => at > 0 && slotOf(key) !== slot)) return crossSlot();
    if (!shard) return undefined;

    const namesChannels = call.command.group === "pubsub";
    if (!namesChannels && !topology.isOk) return clusterDown();
    const owner = topology.ownerOf(slot);
    const importer = namesChannels ? undefined : topology.importers.get(slot);
    if (shard === importer && isAsking)
      return new Set(keys).size > 1 && !keys.every((key) => db.has(key)) ? halfMoved() : undefined;
    if (shard !== owner) return this.redirection("MOVED", slot, owner, link);
    return importer && this.redirection("ASK", slot, importer, link);
  }

  private redirection(kind: "MOVED" | "ASK", slot: number, to: Shard, link: Link): CommandError {
    const { ip, port } = this.endpointOf(to, link);
    return new CommandError("redirected", { kind, slot }, `${kind} ${slot} ${ip}:${port}`);
  }
}
