import type { Socket } from "node:net";
import type { Bytes } from "../base/bytes.js";
import { clearTimeout, monotonicMs, nextTurn, setTimeout } from "../base/real-time.js";
import { type RequestLimits, RequestReader } from "../protocol/reader.js";
import { isPushed, type Reply } from "../protocol/reply.js";
import { encodeReply } from "../protocol/writer.js";
import type { CommitContext, Hold } from "../execution/commits.js";
import { readDirectly } from "./direct-reads.js";
import { type Clearance, HeldOutput } from "./held-output.js";
import type { Link, Session } from "../execution/session.js";
import type { Log } from "../base/log.js";
import type { Access } from "../execution/acl/access.js";
import type { BlockedClients } from "../execution/blocked-clients.js";
import type { Dispatcher } from "../execution/dispatcher.js";
import type { Sessions } from "../execution/sessions.js";
import type { ServerSettings } from "./config/settings.js";
import type { Outbox } from "./outbox.js";
import { replyTooLarge } from "../protocol/errors.js";
import type { Meter } from "../execution/meter.js";
import type { Statistics } from "../execution/statistics.js";
import type { Shard } from "../execution/cluster/topology.js";

interface Parts {
  readonly settings: Pick<
    ServerSettings,
    "proto-max-bulk-len" | "client-query-buffer-limit" | "client-output-buffer-limit"
  >;
  readonly sessions: Pick<Sessions, "connect">;
  readonly access: Pick<Access, "isAuthenticated">;
  readonly dispatcher: Dispatcher;
  readonly blocked: Pick<BlockedClients, "has">;
  readonly commits: Pick<CommitContext, "unwritten">;
  readonly meter: Pick<Meter, "replied">;
  readonly stats: Pick<Statistics, "bytesIn" | "bytesOut">;
  readonly outbox: Outbox;
  readonly log: Log;
}

const KIB = 1024;
/** A client with this much unread output gets no more commands run until it has caught up. */
const OUTPUT_BACKLOG_BYTES = 4 * KIB * KIB;
/** While a command waits we read on this far, to notice if the client leaves. */
const READ_AHEAD_BYTES = KIB * KIB;
/** After this much of a backlog, other clients get a turn. */
const TURN_BYTES = 128 * KIB;
const WRITE_BYTES = 256 * KIB;
/** After a read this large, more is likely to be on its way, and to come within this time. */
const LARGE_READ_BYTES = 16 * KIB;
const GAP_BETWEEN_READS_MS = 10;
/** How long we go on reading from a client that we have hung up on, once its last reply has left. */
const LINGER_MS = 1000;

/** How a web page's request to our port begins. Its body must not be run as commands. */
const isHttp = (name: Bytes): boolean => (name.length === 4 || name.length === 5) && /^(post|host:)$/i.test(name);

/** Moves bytes between one socket and its session, one command at a time and in order. */
export class Connection implements Link, RequestLimits {
  readonly session: Session;
  readonly socket: Socket;
  private readonly reader = new RequestReader(this);
  private output: Bytes = "";
  /** Messages that the client's own command caused follow its reply. */
  private deferred: Bytes = "";
  /** What comes before `output`, and may not leave until the log is written. */
  private held: HeldOutput | undefined;
  /** For the reply to the command under way, if it has committed something. */
  private clearance: Clearance;
  private state: "idle" | "running" | "waiting" | "waiting for reader" = "idle";
  private inputEnded = false;
  private commandCount = 0;
  private lastReadBytes = 0;
  private overSoftLimitSince: number | undefined;

  constructor(
    private readonly parts: Parts,
    accepted: Socket,
    readonly address: string,
    readonly localAddress: string,
    shard: Shard | undefined,
  ) {
    this.session = parts.sessions.connect(this, shard);
    const socket = (this.socket = readDirectly(accepted, (chunk, length) => this.receive(chunk, length)));
    socket.on("error", () => socket.destroy());
    socket.on("end", () => this.endOfInput());
    socket.on("close", () => this.session.close());
  }

  get maxBulkBytes(): number {
    return this.parts.settings["proto-max-bulk-len"];
  }

  get maxRequestBytes(): number {
    return this.parts.settings["client-query-buffer-limit"];
  }

  get afterQuote(): RequestLimits["afterQuote"] {
    return this.session.flavor === "valkey" ? "joins" : "refuses";
  }

  get authenticated(): boolean {
    return this.parts.access.isAuthenticated(this.session);
  }

  get unsentBytes(): number {
    return this.socket.writableLength + (this.held?.bytes ?? 0) + this.output.length + this.deferred.length;
  }

  get awaitsReply(): boolean {
    return this.state === "waiting";
  }

  get backlogged(): boolean {
    if (this.state !== "idle" && this.reader.buffered > 0) return true;
    return this.lastReadBytes >= LARGE_READ_BYTES && monotonicMs() - this.session.activeAt < GAP_BETWEEN_READS_MS;
  }

  push(message: Reply, followsReply = false): void {
    const encoded = this.encode(message);
    if (this.state === "running" || followsReply) {
      this.deferred += encoded;
    } else {
      if (this.output === "") void Promise.resolve().then(() => this.flush());
      this.output += encoded;
    }
    this.enforceOutputLimit(true);
  }

  holdReply(hold: NonNullable<Hold>): void {
    const failure = (error: unknown): Bytes => this.encode(this.parts.dispatcher.replyTo(error));
    this.clearance = hold.then(() => {}, failure);
  }

  close(): void {
    if (this.state === "running" || this.socket.destroyed) return;
    this.flush();
    if (this.held) return void this.held.released.then(() => this.close());
    this.socket.end().resume();
    // A client that has said all it had to say closes the socket by reading to the end.
    if (this.inputEnded) return;
    // Destroying it at once would reset it if input is unread, and the client could lose the reply that says why.
    this.socket.once("finish", () => {
      const timer = setTimeout(() => this.socket.destroy(), LINGER_MS).unref();
      this.socket.once("close", () => clearTimeout(timer));
    });
  }

  private receive(chunk: Buffer, length: number): void {
    if (this.session.closed) return;
    this.session.activeAt = monotonicMs();
    this.lastReadBytes = length;
    this.session.bytesIn += length;
    this.parts.stats.bytesIn += length;
    this.reader.feed(chunk, length);
    if (this.state === "idle") this.serve();
    else this.limitReadAhead();
    this.reader.letGo(chunk);
  }

  /** Many clients send a whole pipeline before they read anything. To stop reading from those would be a deadlock. */
  private limitReadAhead(): void {
    const { buffered } = this.reader;
    if (this.state !== "waiting for reader") {
      if (buffered > READ_AHEAD_BYTES) this.socket.pause();
    } else if (buffered > this.maxRequestBytes) {
      this.drop("Closed a connection that sent more than client-query-buffer-limit without reading its replies");
    }
  }

  /** A client that has closed its sending side still gets its replies, unless it would block or be delayed for them. */
  private endOfInput(): void {
    this.inputEnded = true;
    if (this.state === "idle" || this.session.delayed || this.parts.blocked.has(this.session)) this.session.close();
  }

  private serve(): void {
    const commandsBefore = this.commandCount;
    this.state = "running";
    try {
      this.state = this.runCommands();
    } catch (error) {
      this.send(this.parts.dispatcher.replyTo(error));
      this.session.close();
      this.state = "idle";
    }
    if (this.session.closed) return this.close();
    // A client that pipelines can prepare its next batch while the others are served.
    if (this.commandCount === commandsBefore + 1) this.parts.outbox.send(this);
    else this.flush();
    if (this.inputEnded) this.endOfInput();
    else if (this.state !== "waiting" && this.socket.isPaused()) this.socket.resume();
  }

  /** Runs what has arrived, until it runs out or has to wait; then it has arranged to be called again. */
  private runCommands(): Connection["state"] {
    const { reader, session, socket } = this;
    const turnEnd = reader.buffered - TURN_BYTES;
    // The writes of one turn share a write to the log. The next turn waits for it, so as not to outrun the disk.
    const heldBefore = this.held;
    while (!session.closed) {
      if (this.held && (heldBefore || this.held.bytes > WRITE_BYTES)) {
        void this.held.released.then(() => this.serve());
        return "waiting";
      }
      if (socket.writableLength > OUTPUT_BACKLOG_BYTES) {
        socket.once("drain", () => this.serve());
        return "waiting for reader";
      }
      if (reader.buffered > 0 && reader.buffered < turnEnd) {
        void nextTurn().then(() => this.serve());
        return "waiting";
      }
      const argv = reader.next();
      if (!argv) break;
      if (isHttp(argv[0])) {
        this.drop("Closed a connection that sent HTTP");
        break;
      }
      this.commandCount++;
      const answer = this.parts.dispatcher.dispatch(session, argv);
      if (answer instanceof Promise) {
        void answer.then((reply) => this.resume(reply));
        this.releaseDeferred();
        return "waiting";
      }
      this.send(answer);
    }
    return "idle";
  }

  private resume(reply: Reply): void {
    if (this.session.closed) return;
    this.session.activeAt = monotonicMs();
    this.send(reply);
    this.serve();
  }

  private send(reply: Reply): void {
    const isMuted = this.session.mutedReplies > 0;
    if (isMuted) this.session.mutedReplies--;
    // CLIENT REPLY does not mute the confirmations of subscriptions.
    const encoded = isMuted && !isPushed(reply) ? "" : this.encode(reply);
    if (this.clearance && encoded) this.appendHeld(encoded, this.clearance);
    else this.append(encoded);
    this.parts.meter.replied(this.session, encoded.length);
    this.clearance = undefined;
    this.releaseDeferred();
    if (this.output.length > WRITE_BYTES) this.flush();
  }

  /** A large reply starts a string of its own: joined to others, it could pass the longest that V8 allows. */
  private append(encoded: Bytes): void {
    if (encoded.length > WRITE_BYTES) this.flush();
    this.output += encoded;
  }

  private appendHeld(encoded: Bytes, clearance: Clearance): void {
    this.flush();
    this.hold(encoded, clearance);
  }

  private hold(encoded: Bytes, clearance: Clearance): void {
    this.held ??= new HeldOutput(
      (pieces) => this.writeAll(pieces),
      () => (this.held = undefined),
    );
    this.held.add(encoded, clearance);
  }

  private releaseDeferred(): void {
    if (this.deferred === "") return;
    this.append(this.deferred);
    this.deferred = "";
  }

  private encode(reply: Reply): Bytes {
    try {
      return encodeReply(reply, this.session.protocol);
    } catch {
      return `-${replyTooLarge().wireText}\r\n`;
    }
  }

  flush(): void {
    if (this.output === "") return;
    this.enforceOutputLimit(false);
    // It may show another client's write, which must not be seen and then lost.
    const unwritten = this.parts.commits.unwritten();
    if (unwritten || this.held) this.hold(this.output, unwritten);
    else this.write(this.output);
    this.output = "";
  }

  private writeAll(pieces: readonly Bytes[]): void {
    this.socket.cork();
    for (const piece of pieces) this.write(piece);
    this.socket.uncork();
  }

  private write(encoded: Bytes): void {
    this.session.bytesOut += encoded.length;
    this.parts.stats.bytesOut += encoded.length;
    if (this.socket.writable) this.socket.write(encoded, "latin1");
  }

  private enforceOutputLimit(pushed: boolean): void {
    const { hard, soft, softSeconds } = this.parts.settings["client-output-buffer-limit"][pushed ? "pubsub" : "normal"];
    if (hard === 0 && soft === 0) return;
    const unsent = this.unsentBytes;
    this.overSoftLimitSince = soft > 0 && unsent >= soft ? (this.overSoftLimitSince ?? monotonicMs()) : undefined;
    const overSoftLimitMs = monotonicMs() - (this.overSoftLimitSince ?? Infinity);
    if ((hard > 0 && unsent >= hard) || overSoftLimitMs > softSeconds * 1000)
      this.drop("Closed a connection that passed its output buffer limit");
  }

  private drop(reason: string): void {
    this.parts.log.warning(reason, { client: this.address });
    this.output = this.deferred = "";
    this.socket.destroy();
    this.session.close();
  }
}
