// Plays steps on a server, real or emulated.
import type { Bytes } from "../src/base/bytes.js";
import { messageOf } from "../src/base/errors.js";
import { bytesOf, errorIn, inside, type Noted } from "../src/transfer/notation.js";
import { type Address, Remote } from "../src/transfer/remote.js";
import { NOT_RESP } from "../src/transfer/reply-reader.js";
import { awaitBackfill, startsBackfill } from "../src/transfer/target.js";
import { nameOf, type Step, wordsOf } from "./case.js";
import { hasFlag } from "./descriptions.js";
import { withoutPorts } from "./cluster.js";

/** The nodes of a server. Client n talks to node n, counted round and round. */
export type Nodes = readonly Address[];

/** These stand in for a reply. */
export const HUNG_UP: Noted = { "no reply": "the connection was closed" };
export const SILENT: Noted = { "no reply": "the server is silent" };
/** Valkey Search writes a name into a status line as it is, even if it has a line break. Nothing after that can be read. */
export const GARBLED: Noted = { "no reply": NOT_RESP };

/** Valkey Search can stall for ever on a pipeline of writes that is longer than one read, 16 KiB. */
export const PIPELINE_BYTES = 8000;
const PATIENCE_MS = 5000;

/** Unknown, so answered alike in every state of a connection: the end of replies whose number is not known. */
const FENCE = "END-OF-REPLIES";

const subscribes = ({ send }: Step): boolean => /^[PS]?(UN)?SUBSCRIBE$/.test(nameOf(send));

const mayBlock = ({ send }: Step): boolean =>
  nameOf(send).startsWith("XREAD") ? wordsOf(send).some((word) => /^BLOCK$/i.test(word)) : hasFlag(send, "blocking");

/** Puts each command that might block into a transaction, where it gives up at once. */
export function withoutBlocking(steps: readonly Step[]): Step[] {
  const inTransaction = new Set<number>();
  return steps.flatMap((step) => {
    const { send, client = 0 } = step;
    if (send.length === 1 && nameOf(send) === "MULTI") inTransaction.add(client);
    else if (/^(EXEC|DISCARD|RESET)$/.test(nameOf(send))) inTransaction.delete(client);
    if (inTransaction.has(client) || !mayBlock(step)) return [step];
    return [{ ...step, send: ["MULTI"] }, step, { ...step, send: ["EXEC"] }];
  });
}

/** Runs of steps that one client may send without waiting. */
function* pipelinesOf(steps: readonly Step[], mostBytes: number): Generator<readonly Step[]> {
  let [start, bytes] = [0, 0];
  for (const [at, { send, client = 0 }] of steps.entries()) {
    for (const arg of send) bytes += bytesOf(arg).length + "$123\r\n\r\n".length;
    const mustWait = startsBackfill(nameOf(send)) || /^(QUIT|RESET)$/.test(nameOf(send));
    if (at + 1 < steps.length && bytes < mostBytes && !mustWait && (steps[at + 1].client ?? 0) === client) continue;
    yield steps.slice(start, at + 1);
    [start, bytes] = [at + 1, 0];
  }
}

class Client {
  private hasSubscribed = false;

  constructor(
    readonly remote: Remote,
    private readonly otherNodes: Nodes,
  ) {}

  async play(pipeline: readonly Step[]): Promise<Noted[]> {
    const fenced = pipeline.map((step) => (this.hasSubscribed ||= subscribes(step)));
    this.remote.send(...pipeline.flatMap(({ send }, at) => [send.map(bytesOf), ...(fenced[at] ? [[FENCE]] : [])]));
    const replies: Noted[] = [];
    try {
      for (const isFenced of fenced) {
        const reply = await this.read(isFenced);
        const { send } = pipeline[replies.length];
        if (startsBackfill(nameOf(send)) && inside("+", reply) === "OK") await this.awaitBackfills(bytesOf(send[1]));
        replies.push(reply);
      }
      return replies;
    } catch (error) {
      const cause = messageOf(error);
      const rest = cause.includes("silent") ? SILENT : cause.includes(NOT_RESP) ? GARBLED : HUNG_UP;
      return pipeline.map((_, at) => (at < replies.length ? replies[at] : rest));
    }
  }

  /** Each node of a cluster fills its own part of an index. */
  private async awaitBackfills(index: Bytes): Promise<void> {
    await awaitBackfill(this.remote, index);
    for (const node of this.otherNodes) {
      const remote = await Remote.connect(node);
      await awaitBackfill(remote, index).finally(() => remote.close());
    }
  }

  /** The answer to one step, together with the messages that came before it. */
  private async read(isFenced: boolean): Promise<Noted> {
    const several: Noted[] = [];
    for (;;) {
      const reply = await this.remote.read(PATIENCE_MS);
      if (isFenced && errorIn(reply)?.includes(FENCE)) break;
      several.push(reply);
      if (!isFenced && !inside(">", reply)) break;
    }
    return several.length === 1 ? several[0] : { several };
  }
}

/** One reply for each step. Each client gets a new connection. */
export async function play(steps: readonly Step[], nodes: Nodes, pipelineBytes = PIPELINE_BYTES): Promise<Noted[]> {
  const clients = new Map<number, Client>();
  const replies: Noted[] = [];
  try {
    for (const pipeline of pipelinesOf(steps, pipelineBytes)) {
      const id = pipeline[0].client ?? 0;
      const node = id % nodes.length;
      const client = clients.get(id) ?? new Client(await Remote.connect(nodes[node]), nodes.toSpliced(node, 1));
      clients.set(id, client);
      replies.push(...(await client.play(pipeline)));
    }
    return nodes.length > 1 ? replies.map((reply) => withoutPorts(reply, nodes)) : replies;
  } finally {
    await Promise.all([...clients.values()].map(({ remote }) => remote.close()));
  }
}
