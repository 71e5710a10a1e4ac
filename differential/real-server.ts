import { spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import type { Bytes } from "../src/base/bytes.js";
import { messageOf, StructuredError } from "../src/base/errors.js";
import { bytesOf, inGroups, inside, itemsOf, type Noted, type Text } from "../src/transfer/notation.js";
import { type Address, Remote } from "../src/transfer/remote.js";
import { requireEmpty } from "../src/transfer/target.js";
import { nameOf, type Step } from "./case.js";
import { GARBLED, HUNG_UP, type Nodes, play, SILENT } from "./player.js";

const RESTART_PATIENCE_MS = 30_000;
const RESTART_POLL_MS = 50;
/** Cases keep to these. */
const DATABASES = 16;

const textsIn = (reply: Noted | undefined): Bytes[] =>
  (itemsOf(reply) ?? []).map((item) => bytesOf(((inside("+", item) ?? item) as Text | null) ?? ""));

/** A node that was found empty, and can be put back as it was found. */
class Node {
  private constructor(
    private readonly remote: Remote,
    private readonly settings: ReadonlyMap<Bytes, Bytes>,
    private readonly users: readonly Bytes[],
  ) {}

  static async open(address: Address): Promise<Node> {
    await requireEmpty(address);
    const remote = await Remote.connect(address);
    if (itemsOf(await remote.call(["FUNCTION", "LIST"]))?.length) {
      remote.abandon();
      throw new StructuredError("the server holds data", { server: address.name, holds: "functions" });
    }
    return new Node(remote, await Node.settingsOf(remote), textsIn(await remote.call(["ACL", "USERS"])));
  }

  private static async settingsOf(remote: Remote): Promise<Map<Bytes, Bytes>> {
    return new Map(inGroups(textsIn(await remote.call(["CONFIG", "GET", "*"])), 2) as [Bytes, Bytes][]);
  }

  async knows(command: string): Promise<boolean> {
    return Boolean(itemsOf(await this.remote.call(["COMMAND", "INFO", command]))?.[0]);
  }

  /** Undoes what these commands may have done. Rejects if the node has gone. */
  async clean(sent: ReadonlySet<string>): Promise<void> {
    const { remote } = this;
    if (sent.has("CONFIG") || sent.has("FT.CONFIG")) await this.restoreSettings();
    if (sent.has("ACL") || sent.has("AUTH")) await this.restoreUsers();
    // Valkey Search's FLUSHALL leaves the indexes of other databases.
    if (sent.has("FT.CREATE"))
      for (let db = sent.has("SELECT") || sent.has("SWAPDB") || sent.has("MOVE") ? DATABASES : 1; db-- > 0;) {
        await remote.call(["SELECT", String(db)]);
        for (const index of textsIn(await remote.call(["FT._LIST"]))) await remote.call(["FT.DROPINDEX", index]);
      }
    if (sent.has("FUNCTION")) await remote.call(["FUNCTION", "FLUSH"]);
    if (["SCRIPT", "EVAL", "EVAL_RO"].some((name) => sent.has(name))) await remote.call(["SCRIPT", "FLUSH"]);
    await remote.ask(["FLUSHALL"]);
  }

  close(): void {
    this.remote.abandon();
  }

  private async restoreSettings(): Promise<void> {
    for (const [name, value] of await Node.settingsOf(this.remote)) {
      const original = this.settings.get(name) ?? value;
      if (value !== original) await this.remote.call(["CONFIG", "SET", name, original]);
    }
  }

  private async restoreUsers(): Promise<void> {
    for (const user of textsIn(await this.remote.call(["ACL", "USERS"])))
      if (!this.users.includes(user)) await this.remote.call(["ACL", "DELUSER", user]);
    await this.remote.call(["ACL", "LOG", "RESET"]);
  }
}

async function ping(address: Address): Promise<Noted> {
  const remote = await Remote.connect(address);
  return remote.call(["PING"]).finally(() => remote.abandon());
}

/** Runs the user's command, if there is one, as soon as nothing listens at the address any more. */
async function awaitRestart(address: Address, command: string | undefined): Promise<void> {
  for (const deadline = Date.now() + RESTART_PATIENCE_MS; Date.now() < deadline; await sleep(RESTART_POLL_MS)) {
    const reply = await ping(address).catch(messageOf);
    if (inside("+", reply) === "PONG") return;
    if (command === undefined || typeof reply !== "string" || !/ECONNREFUSED|ENOENT/.test(reply)) continue;
    spawn(command, { shell: true, stdio: "ignore" }).unref();
    command = undefined;
  }
  throw new StructuredError("the server has gone", { server: address.name, cure: "--restart COMMAND starts it again" });
}

/** At this step, or, if they were pipelined, at a later one. */
export interface Failure {
  readonly failedAt: number;
  readonly how: "crashed or stalled" | "broke the protocol";
}

export type Played = { readonly replies: readonly Noted[] } | Failure;

/** The server whose answers are right. It is empty before and after each play. */
export class RealServer {
  private constructor(
    private readonly addresses: Nodes,
    private nodes: readonly Node[],
    private readonly restart: string | undefined,
  ) {}

  /** Refuses one that holds data. `restart` is a shell command that starts it again after a crash. */
  static async open(addresses: Nodes, restart?: string): Promise<RealServer> {
    return new RealServer(addresses, await Promise.all(addresses.map((address) => Node.open(address))), restart);
  }

  get nodeCount(): number {
    return this.nodes.length;
  }

  knows(command: string): Promise<boolean> {
    return this.nodes[0].knows(command);
  }

  async play(steps: readonly Step[], pipelineBytes?: number): Promise<Played> {
    const replies = await play(steps, this.addresses, pipelineBytes).catch(() => [HUNG_UP]);
    const survived = await this.clean(new Set(steps.map(({ send }) => nameOf(send))));
    if (survived && replies.includes(GARBLED)) return { failedAt: replies.indexOf(GARBLED), how: "broke the protocol" };
    if (survived && replies.length === steps.length && !replies.includes(SILENT)) return { replies };
    const unanswered = replies.findIndex((reply) => reply === HUNG_UP || reply === SILENT);
    return { failedAt: unanswered < 0 ? steps.length - 1 : unanswered, how: "crashed or stalled" };
  }

  close(): void {
    for (const node of this.nodes) node.close();
  }

  /** Whether the server was still there. If not, this waits for the next one, which has to be empty too. */
  private async clean(sent: ReadonlySet<string>): Promise<boolean> {
    const outcomes = await Promise.allSettled(this.nodes.map((node) => node.clean(sent)));
    if (outcomes.every(({ status }) => status === "fulfilled")) return true;
    this.close();
    await Promise.all(this.addresses.map((address) => awaitRestart(address, this.restart)));
    this.nodes = await Promise.all(this.addresses.map((address) => Node.open(address)));
    return false;
  }
}
