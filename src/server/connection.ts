import type { Socket } from "node:net";
import type { Bytes } from "../base/bytes.js";
import { clearTimeout, monotonicMs, nextTurn, setTimeout } from "../base/real-time.js";
import { type RequestLimits, RequestReader } from "../protocol/reader.js";
import type { Reply } from "../protocol/reply.js";
import { encodeReply } from "../protocol/writer.js";
import type { Hold } from "../execution/commits.js";
import { readDirectly } from "./direct-reads.js";
import { type Clearance, HeldOutput } from "./held-output.js";
import type { Server } from "./server.js";
import type { Link, Session } from "../execution/session.js";

const KIB = 1024;
/** A client with this much unread output gets no more commands run until it has caught up. */
const OUTPUT_BACKLOG_BYTES = 4 * KIB * KIB;
/** Meanwhile we read on this far, since many clients send a whole pipeline before they read anything. */
const PIPELINE_READ_AHEAD_BYTES = 32 * KIB * KIB;
/** While a command waits we read on this far, to notice if the client leaves. */
const READ_AHEAD_BYTES = KIB * KIB;
/** After this much of a backlog, other clients get a turn. */
const TURN_BYTES = 128 * KIB;
const WRITE_BYTES = 256 * KIB;
/** How long a client that we hang up on has to read its last replies. */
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
  private overSoftLimitSince: number | undefined;

  constructor(
    private readonly server: Server,
    accepted: Socket,
    readonly address: string,
    readonly localAddress: string,
  ) {
    this.session = server.openSession(this);
    const socket = (this.socket = readDirectly(accepted, (chunk, length) => this.receive(chunk, length)));
    socket.on("error", () => socket.destroy());
    socket.on("end", () => this.endOfInput());
    socket.on("close", () => this.session.close());
  }

  get maxBulkBytes(): number {
    return this.server.settings["proto-max-bulk-len"];
  }

  get maxRequestBytes(): number {
    return this.server.settings["client-query-buffer-limit"];
  }

  get authenticated(): boolean {
    return this.session.authenticated;
  }

  get unsentBytes(): number {
    return this.socket.writableLength + (this.held?.bytes ?? 0) + this.output.length + this.deferred.length;
  }

  push(message: Reply): void {
    const encoded = this.encode(message);
    if (this.state === "running") {
      this.deferred += encoded;
    } else {
      if (this.output === "") void Promise.resolve().then(() => this.flush());
      this.output += encoded;
    }
    this.enforceOutputLimit(true);
  }

  holdReply(hold: NonNullable<Hold>): void {
    const failure = (error: unknown): Bytes => this.encode(this.server.dispatcher.replyTo(error));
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
    const timer = setTimeout(() => this.socket.destroy(), LINGER_MS).unref();
    this.socket.once("close", () => clearTimeout(timer));
  }

  private receive(chunk: Buffer, length: number): void {
    if (this.session.closed) return;
    this.session.activeAt = monotonicMs();
    this.reader.feed(chunk, length);
    const readAhead = this.state === "waiting for reader" ? PIPELINE_READ_AHEAD_BYTES : READ_AHEAD_BYTES;
    if (this.state === "idle") this.serve();
    else if (this.reader.buffered > readAhead) this.socket.pause();
    this.reader.letGo(chunk);
  }

  /** A client that has closed its sending side still gets its replies, unless it would block for them. */
  private endOfInput(): void {
    this.inputEnded = true;
    if (this.state === "idle" || this.server.blocked.has(this.session)) this.session.close();
  }

  private serve(): void {
    const { stats, outbox } = this.server;
    const commandsBefore = stats.commands;
    this.state = "running";
    try {
      this.state = this.runCommands();
    } catch (error) {
      this.send(this.server.dispatcher.replyTo(error));
      this.session.close();
      this.state = "idle";
    }
    if (this.session.closed) return this.close();
    // A client that pipelines can prepare its next batch while the others are served.
    if (stats.commands === commandsBefore + 1) outbox.send(this);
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
      const answer = session.call(argv);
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
    if (this.session.mutedReplies > 0) this.session.mutedReplies--;
    else if (this.clearance) this.appendHeld(this.encode(reply), this.clearance);
    else this.append(this.encode(reply));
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
      return "-ERR the reply is too large for valkey-search-emulator\r\n";
    }
  }

  flush(): void {
    if (this.output === "") return;
    this.enforceOutputLimit(false);
    // It may show another client's write, which must not be seen and then lost.
    const unwritten = this.server.commits.unwritten();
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
    if (this.socket.writable) this.socket.write(encoded, "latin1");
  }

  private enforceOutputLimit(pushed: boolean): void {
    const { hard, soft, softSeconds } =
      this.server.settings["client-output-buffer-limit"][pushed ? "pubsub" : "normal"];
    if (hard === 0 && soft === 0) return;
    const unsent = this.unsentBytes;
    this.overSoftLimitSince = soft > 0 && unsent >= soft ? (this.overSoftLimitSince ?? monotonicMs()) : undefined;
    const overSoftLimitMs = monotonicMs() - (this.overSoftLimitSince ?? Infinity);
    if ((hard > 0 && unsent >= hard) || overSoftLimitMs > softSeconds * 1000)
      this.drop("Closed a connection that passed its output buffer limit");
  }

  private drop(reason: string): void {
    this.server.log.warning(reason, { client: this.address });
    this.output = this.deferred = "";
    this.socket.destroy();
    this.session.close();
  }
}
