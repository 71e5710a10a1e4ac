import { decodeUtf8 } from "../base/bytes.js";
import { messageOf } from "../base/errors.js";
import { Log, type LogSink } from "../base/log.js";
import { seededRandom, shuffle } from "../base/random.js";
import { clearInterval, monotonicMs, setInterval } from "../base/real-time.js";
import type { Family } from "../execution/family.js";
import type { CommandContext } from "../execution/handler.js";
import { Clock } from "../keyspace/clock.js";
import { Keyspace } from "../keyspace/keyspace.js";
import { NULL_ARRAY } from "../protocol/reply.js";
import { SearchModule } from "../profiles/module.js";
import { profileNamed } from "../profiles/index.js";
import { BlockedClients } from "../execution/blocked-clients.js";
import { CommandTable } from "../execution/command-table.js";
import { builtInFamilies } from "../handlers/server/index.js";
import type { InfoLines } from "../handlers/server/info.js";
import { CommitContext } from "../execution/commits.js";
import { Configuration, type Directive } from "./config/configuration.js";
import type { ServerSettings } from "./config/settings.js";
import { Dispatcher } from "../execution/dispatcher.js";
import { Listeners } from "./listeners.js";
import { LogFile } from "./log-file.js";
import { MemoryGuard } from "../execution/memory.js";
import { Monitors } from "../execution/monitors.js";
import { Notifications } from "../execution/notifications.js";
import { Outbox } from "./outbox.js";
import { Pause } from "../execution/pause.js";
import { PubSub } from "../execution/pubsub.js";
import { type Link, noLink, Session } from "../execution/session.js";
import { Watches } from "../execution/watches.js";

export interface ServerSetup {
  /** Settings from config files, flags or options; of two with one name, the later holds. */
  readonly directives: readonly Directive[];
  /** Where the log goes unless `logfile` is set. By default, nowhere. */
  readonly log?: LogSink;
  /** Commands that the layers above add or take over. */
  readonly families?: readonly Family<Session>[];
}

const SEARCH_PREFIX = "search.";
const HOUSEKEEPING_INTERVAL_MS = 100;

/** One server: its parts, wired together. It runs commands from the start, and takes connections after `listen`. */
export class Server {
  readonly config = new Configuration();
  readonly settings: ServerSettings = this.config.values;
  readonly log: Log;
  readonly keyspace = new Keyspace(new Clock());
  readonly search: SearchModule;
  readonly commands: CommandTable;
  readonly dispatcher = new Dispatcher(this);
  readonly commits = new CommitContext(this.keyspace, (hook, error) =>
    this.log.warning("Post-commit hook failed", { hook, cause: messageOf(error) }),
  );
  readonly watches = new Watches(this.keyspace);
  readonly blocked = new BlockedClients(this.keyspace);
  readonly pubsub = new PubSub();
  readonly monitors = new Monitors();
  readonly outbox = new Outbox();
  readonly pause = new Pause();
  readonly memory = new MemoryGuard(this.keyspace, this.settings);
  readonly listeners = new Listeners(this);
  /** The clients that have a connection. */
  readonly sessions = new Set<Session>();
  readonly stats = { connections: 0, rejectedConnections: 0, commands: 0 };
  readonly startedAt = monotonicMs();
  /** Forty hex digits that tell this run from others, in INFO and as its name in a cluster. */
  readonly runId = Array.from({ length: 40 }, () => Math.floor(Math.random() * 16).toString(16)).join("");
  readonly clustered: boolean;
  readonly shuffle: CommandContext["shuffle"];
  /** Lines that the layers above add to INFO or replace in it, by the title of their section ("Persistence"). */
  readonly infoSections = new Map<string, () => InfoLines>();

  private readonly logFile: LogFile | undefined;
  private readonly cleanUps: (() => Promise<void> | void)[] = [];
  private housekeeping: NodeJS.Timeout | undefined;
  private closing: Promise<void> | undefined;
  private lastSessionId = 0;

  constructor({ directives, log = () => {}, families = [] }: ServerSetup) {
    const { config, settings } = this;
    // The profile decides which search settings exist.
    const isForSearch = ({ name }: Directive): boolean => /^search[.-]/.test(name);
    config.load(directives.filter((directive) => !isForSearch(directive)));
    this.search = new SearchModule(this.keyspace, profileNamed(settings.compat), settings.defects === "copy");
    config.include(SEARCH_PREFIX, this.search.settings);
    if (this.search.state) config.includeAs(this.search.state.configNames, this.search.state.config);
    config.load(directives.filter(isForSearch));

    const logFile = (this.logFile = settings.logfile ? new LogFile(decodeUtf8(settings.logfile)) : undefined);
    this.log = new Log(settings.loglevel, logFile ? (line) => logFile.write(line) : log);
    for (const setting of config.ignored) this.log.notice("Ignored a setting that has no meaning here", { setting });

    this.commands = new CommandTable([...builtInFamilies, ...families], settings.compat);
    this.clustered = settings["cluster-enabled"];
    const random = config.wasGiven("shuffle") ? seededRandom(settings.shuffle) : undefined;
    this.shuffle = random && ((items) => shuffle(items, random));

    const notifications = new Notifications(this.pubsub, settings);
    this.keyspace.listen(notifications);
    this.commits.addCheck("watch", ({ session, command }) =>
      command.name === "EXEC" && this.watches.isDisturbed(session) ? NULL_ARRAY : undefined,
    );
    this.commits.addHook("waiting clients", () => this.blocked.serve());
    this.commits.addHook("notifications", () => notifications.publish());
  }

  /** For the few rules of connections and transactions in which Redis and Valkey have parted. */
  get imitatesRedis(): boolean {
    return this.settings.compat === "redis";
  }

  get scriptTimeLimitMs(): number {
    return this.settings["busy-reply-threshold"];
  }

  async listen(): Promise<void> {
    try {
      await this.logFile?.open();
      await this.listeners.open();
    } catch (error) {
      await this.close();
      throw error;
    }
    this.housekeeping = setInterval(() => this.keepHouse(), HOUSEKEEPING_INTERVAL_MS).unref();
    const { port, "tls-port": tlsPort, unixsocket, compat } = this.settings;
    const ways = Object.entries({ port, "tls-port": tlsPort, unixsocket }).filter(([, way]) => way);
    this.log.notice("Ready to accept connections", { ...Object.fromEntries(ways), compat });
  }

  /** Without a link, a session for callers in this process: it needs no password, and CLIENT LIST leaves it out. */
  openSession(link?: Link): Session {
    const session = new Session(this, link ?? noLink("direct"), ++this.lastSessionId);
    if (link) this.sessions.add(session);
    else session.loggedIn = true;
    return session;
  }

  /** Removes, in one commit, the keys and fields whose time has come. */
  expireDue(): void {
    this.commits.begin();
    this.keyspace.expireDue();
    this.commits
      .end()
      ?.catch((error: unknown) => this.log.warning("Expiry was not committed", { cause: messageOf(error) }));
  }

  /** `cleanUp` runs once the clients are gone, however the server is stopped (SHUTDOWN too). */
  onClose(cleanUp: () => Promise<void> | void): void {
    this.cleanUps.push(cleanUp);
  }

  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private keepHouse(): void {
    if (!this.pause.active) this.expireDue();
    if (this.settings.timeout === 0) return;
    const idleSince = monotonicMs() - this.settings.timeout * 1000;
    for (const session of this.sessions) {
      const listens =
        this.blocked.has(session) || this.pubsub.isSubscriber(session) || this.monitors.sessions.has(session);
      if (session.activeAt < idleSince && !listens) session.close();
    }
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
      this.search.close();
      await this.logFile?.close();
    }
  }
}
