import type { Bytes } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import { SLOT_COUNT, slotOf } from "../protocol/slots.js";
import { errorIn, type Noted, valueIn } from "./notation.js";
import { type Address, Remote } from "./remote.js";

const MOST_REDIRECTIONS = 16;
const REDIRECTION = /^(MOVED|ASK) (\d+) (.*):(\d+)$/;

type SlotRange = readonly [
  first: number,
  last: number,
  primary: readonly [host: string | null, port: number, id: string],
];

/** One command, or one transaction, for the node that has `key`. Without a key it goes to the first node. */
export interface Request {
  readonly commands: readonly (readonly Bytes[])[];
  readonly key?: Bytes;
}

interface Errand {
  readonly request: Request;
  /** Its place among the requests. */
  readonly place: number;
  /** Set by ASK, which holds for one request and moves no slot. */
  readonly asking?: Address;
}

/** A connection to each primary of a cluster, and the way to a key's. A server on its own counts as a cluster of one. */
export class Cluster {
  /** By slot. */
  private readonly owners: Address[];
  /** By the name of the address. */
  private readonly remotes = new Map<string, Promise<Remote>>();
  private db = 0;

  private constructor(
    /** The node that the user named. */
    readonly entry: Remote,
  ) {
    this.owners = Array.from({ length: SLOT_COUNT }, () => entry.address);
    this.remotes.set(entry.address.name, Promise.resolve(entry));
  }

  static async connect(address: Address): Promise<Cluster> {
    const cluster = new Cluster(await Remote.connect(address));
    await cluster.learnSlots().catch((error: unknown) => {
      cluster.abandon();
      throw error;
    });
    return cluster;
  }

  /** As they are now, in the order of their slots. */
  async primaries(): Promise<Remote[]> {
    await this.learnSlots();
    const byName = new Map(this.owners.map((address) => [address.name, address]));
    return Promise.all(Array.from(byName.values(), (address) => this.remoteAt(address)));
  }

  /** On every node. Gives the error, and stays where it was, if there is no such database. */
  async select(db: number): Promise<string | undefined> {
    if (db === this.db) return undefined;
    const select = ["SELECT", String(db)];
    const error = errorIn(await this.entry.call(select));
    if (error) return error;
    for (const remote of await Promise.all(this.remotes.values())) if (remote !== this.entry) await remote.ask(select);
    this.db = db;
    return undefined;
  }

  /** Redirections are followed, so `key` only saves the detour. */
  async call(argv: readonly Bytes[], key?: Bytes): Promise<Noted> {
    return (await this.pipeline([{ commands: [argv], key }]))[0][0];
  }

  /** Sends to all nodes at once, and gives each request's replies. Requests for one key keep their order. */
  async pipeline(requests: readonly Request[]): Promise<Noted[][]> {
    const replies: Noted[][] = [];
    let errands: Errand[] = requests.map((request, place) => ({ request, place }));
    for (let round = 0; errands.length > 0; round++) {
      if (round > MOST_REDIRECTIONS)
        throw new StructuredError("the cluster redirects without end", { server: this.entry.address.name });
      const visits = this.byNode(errands).map(({ address, own }) => this.visit(address, own, replies));
      errands = (await Promise.all(visits)).flat();
    }
    return replies;
  }

  abandon(): void {
    for (const remote of this.remotes.values()) remote.then((connected) => connected.abandon()).catch(() => {});
  }

  private byNode(errands: readonly Errand[]): { address: Address; own: Errand[] }[] {
    const nodes = new Map<string, { address: Address; own: Errand[] }>();
    for (const errand of errands) {
      const address = errand.asking ?? this.ownerOf(errand.request.key);
      const node = nodes.get(address.name) ?? { address, own: [] };
      nodes.set(address.name, node);
      node.own.push(errand);
    }
    return [...nodes.values()];
  }

  /** Notes the replies, and gives the errands that were sent elsewhere. */
  private async visit(address: Address, errands: readonly Errand[], replies: Noted[][]): Promise<Errand[]> {
    const remote = await this.remoteAt(address);
    remote.sendAll(
      errands.flatMap(({ request, asking }) => (asking ? [["ASKING"], ...request.commands] : request.commands)),
    );
    const redirected: Errand[] = [];
    for (const { request, place, asking } of errands) {
      if (asking) await remote.read();
      replies[place] = [];
      for (let left = request.commands.length; left > 0; left--) replies[place].push(await remote.read());
      const [, kind, slot, host, port] = REDIRECTION.exec(replies[place].map(errorIn).find(Boolean) ?? "") ?? [];
      if (!kind) continue;
      const next = addressOf(address, host, Number(port));
      if (kind === "MOVED") this.owners[Number(slot)] = next;
      const isRouted = kind === "MOVED" && request.key !== undefined && slotOf(request.key) === Number(slot);
      redirected.push({ request, place, asking: isRouted ? undefined : next });
    }
    return redirected;
  }

  ownerOf(key: Bytes | undefined): Address {
    return this.owners[key === undefined ? 0 : slotOf(key)];
  }

  private remoteAt(address: Address): Promise<Remote> {
    const remote = this.remotes.get(address.name) ?? Remote.connect(address, this.db);
    this.remotes.set(address.name, remote);
    return remote;
  }

  private async learnSlots(): Promise<void> {
    const { entry } = this;
    const ranges = await entry.call(["CLUSTER", "SLOTS"]);
    const error = errorIn(ranges);
    if (error) {
      // A user who may not ask for the slots of a server on its own has no need of them.
      if (!error.startsWith("NOAUTH") && valueIn(await entry.call(["HELLO"]), "mode") !== "cluster") return;
      throw new StructuredError("the server refused CLUSTER SLOTS", { server: entry.address.name, cause: error });
    }
    // Behind a mapped port, the address that the user gave may work where the one that the node announces does not.
    const ownId = await entry.call(["CLUSTER", "MYID"]);
    for (const [first, last, [host, port, id]] of ranges as readonly SlotRange[])
      this.owners.fill(id === ownId ? entry.address : addressOf(entry.address, host, port), first, last + 1);
  }
}

/** Of a node that the one at `from` has named. Without a host it is on the same one. */
function addressOf(from: Address, announced: string | null, port: number): Address {
  const host = announced || ("host" in from.where ? from.where.host : "");
  if (!host || host === "?")
    throw new StructuredError("the cluster names a node without its host", { server: from.name });
  return { ...from, name: `${host}:${port}`, where: { host, port } };
}
