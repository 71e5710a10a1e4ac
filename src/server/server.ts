import type { Socket } from "node:net";
import { decodeUtf8 } from "../base/bytes.js";
import { messageOf } from "../base/errors.js";
import type { LogSink } from "../base/log.js";
import { clearInterval, monotonicMs, nextTurn, setInterval, type Timer } from "../base/real-time.js";
import type { Session } from "../execution/session.js";
import { builtInFamilies } from "../handlers/index.js";
import { LiveDumps } from "../storage/dump.js";
import { Replayer } from "../storage/replay.js";
import { Storage } from "../storage/storage.js";
import type { Directive } from "./config/configuration.js";
import { Connection } from "./connection.js";
import { type Borrowed, Core } from "./core.js";
import { Listeners } from "./listeners.js";
import { LogFile } from "./log-file.js";
import { Outbox } from "./outbox.js";
import { randomHex } from "../base/random.js";

export interface ServerSetup {
  /** Settings from config files, flags or options; of two with one name, the later holds. */
  readonly directives: readonly Directive[];
  /** Where the log goes unless `logfile` is set. By default, nowhere. */
  readonly log?: LogSink;
  readonly borrowed?: Borrowed;
}

const HOUSEKEEPING_INTERVAL_MS = 100;

/** A core with its commands, sockets and files. It runs commands from the start, and has to be closed only after `listen`. */
export class Server extends Core {
  readonly storage = new Storage(this.keyspace, new LiveDumps(this.keyspace, this.search, this.commits));
  readonly replayer = new Replayer(
    this.keyspace,
    this.search,
    this.jsonLimits,
    this.sessions,
    this.nested,
    this.commits,
  );
  readonly outbox = new Outbox();
  readonly listeners = new Listeners(this, (...accepted) => this.connect(...accepted));
  readonly expiry = { isActive: true };
  readonly startedAt = monotonicMs();
  /** Forty hex digits that tell this run from others, in INFO and as its name in a cluster. */
  readonly runId = this.router?.topology.shards[0].nodeId ?? randomHex(40);

  private readonly directives: readonly Directive[];
  private readonly logFile = this.settings.logfile ? new LogFile(decodeUtf8(this.settings.logfile)) : undefined;
  private readonly cleanUps: (() => Promise<void> | void)[] = [];
  private housekeeping: Timer | undefined;
  private closing: Promise<void> | undefined;

  constructor({ directives, log = () => {}, borrowed = {} }: ServerSetup) {
    super(directives, (line) => (this.logFile ? this.logFile.write(line) : log(line)), borrowed);
    this.directives = directives;
    this.commands.add(...builtInFamilies(this));
  }

  get isClosed(): boolean {
    return this.closing !== undefined;
  }

  async listen(): Promise<void> {
    for (const setting of this.config.ignored)
      this.log.notice("Ignored a setting that has no meaning here", { setting });
    try {
      if (this.directives.some(({ name }) => /^(user|aclfile|rename-command)$/.test(name)))
        (await import("./config/access-lines.js")).applyAccessLines(this.directives, this);
      await this.logFile?.open();
      await this.listeners.open();
    } catch (error) {
      await this.close();
      throw error;
    }
    this.housekeeping = setInterval(() => this.keepHouse(), HOUSEKEEPING_INTERVAL_MS).unref();
    const { port, "tls-port": tlsPort, unixsocket, compat } = this.settings;
    const shards = this.shards.map((shard) => shard.port || shard.tlsPort).join(",");
    const ways = Object.entries({ port, "tls-port": tlsPort, unixsocket, shards }).filter(([, way]) => way);
    this.log.notice("Ready to accept connections", { ...Object.fromEntries(ways), compat });
  }

  /** An empty server that would answer as this one does now, on which to try commands out. Its clock stands still. */
  twin(borrowed: Borrowed = {}): Server {
    const twin = new Server({ directives: this.directives, borrowed: { memory: this.memory, ...borrowed } });
    twin.config.copyFrom(this.config);
    twin.settings["notify-keyspace-events"] = "";
    const { tokenizers, tokenizer, defersBackfill } = this.search;
    Object.assign(twin.search, { tokenizers, tokenizer, defersBackfill });
    if (!borrowed.scriptCache) for (const script of this.scriptCache) twin.scriptCache.keep(script);
    twin.keyspace.clock.freeze();
    twin.keyspace.clock.set(this.keyspace.clock.now());
    twin.keyspace.tick();
    return twin;
  }

  /** `cleanUp` runs once the clients are gone and before the files close, however the server is stopped. */
  onClose(cleanUp: () => Promise<void> | void): void {
    this.cleanUps.push(cleanUp);
  }

  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  /** For SHUTDOWN: the replies to the commands before it have yet to be written, and may be waiting for the log. */
  shutDownSoon(): void {
    this.log.notice("Shutting down", { command: "SHUTDOWN" });
    (this.commits.unwritten()?.then(nextTurn) ?? Promise.resolve())
      .then(() => this.close())
      .catch((error: unknown) => this.log.warning("Shutdown failed", { cause: messageOf(error) }));
  }

  private connect(socket: Socket, address: string, localAddress: string, node: number): Socket {
    return new Connection(this, socket, address, localAddress, this.shards.at(node)).socket;
  }

  private keepHouse(): void {
    if (this.expiry.isActive && !this.pause.active) this.expireDue();
    if (this.settings.timeout === 0) return;
    const idleSince = monotonicMs() - this.settings.timeout * 1000;
    for (const session of this.sessions)
      if (session.activeAt < idleSince && !this.isListening(session)) session.close();
  }

  /** A client that waits for us is not idle. */
  private isListening(session: Session): boolean {
    return session.link.awaitsReply || this.pubsub.isSubscriber(session) || this.monitors.sessions.has(session);
  }

  private async shutDown(): Promise<void> {
    clearInterval(this.housekeeping);
    for (const session of this.sessions) session.close();
    this.blocked.releaseAll();
    this.pause.end();
    await this.listeners.close();
    try {
      for (const cleanUp of this.cleanUps) await cleanUp();
    } finally {
      await this.storage.close().finally(() => {
        this.search.close();
        return this.logFile?.close();
      });
    }
  }
}
