// The load generator. It shares the machine with the server, so it encodes before the clock starts and only counts
// the replies.
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { listOf } from "../work/draw.js";
import { type Command, encode, LOOPBACK, PATIENCE_MS } from "./command.js";
import { ReplyCounter } from "./reply-counter.js";

const CONNECTIONS = 4;
const PIPELINE_DEPTH = 64;
/** Valkey Search can stall for ever on a pipeline of writes that is longer than one read, 16 KiB. */
const PIPELINE_BYTES = 16_000;
const READ_BUFFER_BYTES = 64 * 1024;
export const WARM_UP_SHARE = 0.25;

/** Commands that are sent together, and all answered before their connection sends more. */
interface Batch {
  readonly bytes: Buffer;
  readonly size: number;
}

type BatchSource = () => Batch | undefined;

function batchesOf(commands: readonly Command[], depth: number): Batch[] {
  const batches: Buffer[][] = [];
  let bytes = Infinity;
  for (const encoded of commands.map((command) => encode([command]))) {
    bytes += encoded.length;
    if (bytes <= PIPELINE_BYTES && batches[batches.length - 1].length < depth) {
      batches[batches.length - 1].push(encoded);
    } else {
      batches.push([encoded]);
      bytes = encoded.length;
    }
  }
  return batches.map((batch) => ({ bytes: Buffer.concat(batch), size: batch.length }));
}

class Lane {
  readonly socket: Socket;
  private onReplies = (_count: number): void => {};

  constructor(port: number) {
    const counter = new ReplyCounter();
    const callback = (length: number, chunk: Uint8Array): boolean => {
      try {
        this.onReplies(counter.count(chunk, length));
      } catch (error) {
        this.socket.destroy(error as Error);
      }
      return true;
    };
    const onread = { buffer: Buffer.alloc(READ_BUFFER_BYTES), callback };
    this.socket = connect({ host: LOOPBACK, port, noDelay: true, onread });
    this.socket.setTimeout(PATIENCE_MS, () => this.socket.destroy(new Error(`port ${port} stopped answering`)));
  }

  /** Sends batches until there are no more, and resolves to the number of replies. */
  drain(nextBatch: BatchSource): Promise<number> {
    return new Promise((resolve, reject) => {
      let [sent, answered] = [0, 0];
      this.socket.on("error", reject).on("close", () => reject(new Error("the server closed the connection")));
      this.onReplies = (count) => {
        answered += count;
        if (answered < sent) return;
        const batch = nextBatch();
        if (!batch) return resolve(answered);
        sent += batch.size;
        this.socket.write(batch.bytes);
      };
      this.onReplies(0);
    });
  }
}

/** Resolves to replies per second. `sourceFrom` is given the time at which the clock starts. */
async function drive(port: number, connections: number, sourceFrom: (start: number) => BatchSource): Promise<number> {
  const lanes = listOf(connections, () => new Lane(port));
  try {
    await Promise.all(lanes.map(({ socket }) => once(socket, "connect")));
    const start = performance.now();
    const nextBatch = sourceFrom(start);
    const replies = await Promise.all(lanes.map((lane) => lane.drain(nextBatch)));
    return (1000 * replies.reduce((sum, count) => sum + count)) / (performance.now() - start);
  } finally {
    for (const { socket } of lanes) socket.destroy();
  }
}

/** Sends every command once, pipelined. Resolves to commands per second. */
export function pipelineRate(port: number, commands: readonly Command[]): Promise<number> {
  const batches = batchesOf(commands, PIPELINE_DEPTH).values();
  return drive(port, CONNECTIONS, () => () => batches.next().value);
}

export interface Pace {
  readonly seconds: number;
  readonly connections?: number;
  /** Overruns `seconds` so as to send every command equally often. */
  readonly wholeRounds?: boolean;
}

/** Goes round the commands, one in flight on each connection, after a warm-up. Resolves to commands per second. */
export async function steadyRate(port: number, commands: readonly Command[], pace: Pace): Promise<number> {
  const batches = batchesOf(commands, 1);
  const stride = pace.wholeRounds ? batches.length : 1;
  const runFor = (seconds: number): Promise<number> => {
    let sent = 0;
    return drive(port, pace.connections ?? CONNECTIONS, (start) => () => {
      const finished = sent > 0 && sent % stride === 0 && performance.now() - start >= seconds * 1000;
      return finished ? undefined : batches[sent++ % batches.length];
    });
  };
  await runFor(pace.seconds * WARM_UP_SHARE);
  return runFor(pace.seconds);
}
