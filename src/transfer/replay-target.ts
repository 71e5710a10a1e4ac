import type { Bytes } from "../base/bytes.js";
import type { Cluster } from "./cluster.js";
import { errorIn, type Noted } from "./notation.js";
import { type Address, Remote } from "./remote.js";
import { awaitBackfill, indexesOn } from "./target.js";

/** Without a node of their own they mean the whole server, of which each node keeps its part. */
const FOR_EVERY_NODE = /^(FLUSHALL|FLUSHDB|SCRIPT (LOAD|FLUSH)|FUNCTION (LOAD|FLUSH|DELETE|RESTORE)|CONFIG SET)$/;

export const concernsEveryNode = (command: string): boolean => FOR_EVERY_NODE.test(command);

/** The server or cluster on which a recording is replayed. Each recorded client has a connection to each node that it uses. */
export class ReplayTarget {
  private readonly connections = new Map<number, Map<string, Remote>>();

  private constructor(
    private readonly cluster: Cluster,
    /** Connections of the replay's own. */
    private readonly nodes: readonly Remote[],
  ) {}

  static async of(cluster: Cluster): Promise<ReplayTarget> {
    await cluster.select(0);
    return new ReplayTarget(cluster, await cluster.primaries());
  }

  get isSharded(): boolean {
    return this.nodes.length > 1;
  }

  /** To the node that has the key, or else to the one in the recorded node's position. */
  async connectionOf(client: number, key: Bytes | undefined, node = 0): Promise<Remote> {
    const address = key === undefined ? this.nodes[node % this.nodes.length].address : this.cluster.ownerOf(key);
    const own = this.connections.get(client) ?? new Map<string, Remote>();
    this.connections.set(client, own);
    const remote = own.get(address.name) ?? (await Remote.connect(address));
    own.set(address.name, remote);
    return remote;
  }

  async disconnect(client: number): Promise<void> {
    for (const remote of this.connections.get(client)?.values() ?? []) await remote.close();
    this.connections.delete(client);
  }

  /** Gives the first error, or else the last reply. */
  async setUp(db: number, name: string, argv: readonly Bytes[], key: Bytes | undefined): Promise<Noted> {
    const refusal = await this.cluster.select(db);
    if (refusal) return { "-": refusal };
    if (!this.isSharded) return this.cluster.call(argv);
    const replies: Noted[] = [];
    if (concernsEveryNode(name)) for (const node of this.nodes) replies.push(await node.call(argv));
    else if (name === "DEL")
      for (const each of argv.slice(1)) replies.push(await this.cluster.call([name, each], each));
    else replies.push(await this.cluster.call(argv, key));
    // A flush takes the indexes with it, but not in a cluster.
    if (name.startsWith("FLUSH"))
      for (const index of await indexesOn(this.nodes[0])) await this.cluster.call(["FT.DROPINDEX", index]);
    return replies.find((reply) => errorIn(reply) !== undefined) ?? (replies.at(-1) as Noted);
  }

  async unblock(address: Address, clientId: Noted, how: "ERROR" | "TIMEOUT"): Promise<void> {
    const node = this.nodes.find((each) => each.address.name === address.name);
    await node?.ask(["CLIENT", "UNBLOCK", JSON.stringify(clientId), how]);
  }

  /** `maker` is the connection that has made the index, and so is in its database. */
  async awaitBackfill(index: Bytes, maker: Remote | undefined): Promise<void> {
    for (const node of maker && !this.isSharded ? [maker] : this.nodes) await awaitBackfill(node, index);
  }

  abandon(): void {
    for (const own of this.connections.values()) for (const remote of own.values()) remote.abandon();
  }
}
