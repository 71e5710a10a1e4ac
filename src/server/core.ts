import { messageOf } from "../base/errors.js";
import { Log, type LogSink } from "../base/log.js";
import { seededRandom, shuffle } from "../base/random.js";
import { Access } from "../execution/acl/access.js";
import { DenialLog } from "../execution/acl/denials.js";
import { Admission } from "../execution/admission.js";
import { BlockedClients } from "../execution/blocked-clients.js";
import { ClientReport } from "../execution/client-report.js";
import { CommandTable } from "../execution/command-table.js";
import { CommitContext } from "../execution/commits.js";
import { Dispatcher } from "../execution/dispatcher.js";
import { Executor } from "../execution/executor.js";
import { MemoryGuard } from "../execution/memory.js";
import { Meter } from "../execution/meter.js";
import { Monitors } from "../execution/monitors.js";
import { NestedCalls } from "../execution/nested-calls.js";
import { Notifications } from "../execution/notifications.js";
import { Pause } from "../execution/pause.js";
import { PubSub } from "../execution/pubsub.js";
import type { Manner } from "../execution/session.js";
import { Sessions } from "../execution/sessions.js";
import { Statistics } from "../execution/statistics.js";
import { Tracking } from "../execution/tracking.js";
import { Watches } from "../execution/watches.js";
import { WriteGate } from "../execution/write-gate.js";
import { JsonLimits } from "../json/limits.js";
import { Clock } from "../keyspace/clock.js";
import { Keyspace } from "../keyspace/keyspace.js";
import { loadProfile, profileNamed } from "../profiles/index.js";
import { SearchModule } from "../profiles/module.js";
import type { Profile } from "../profiles/profile.js";
import { NULL_ARRAY } from "../protocol/reply.js";
import { declaresNoWrites } from "../scripting/declarations.js";
import { ScriptCache } from "../scripting/script-cache.js";
import { Configuration, type Directive } from "./config/configuration.js";
import type { ServerSettings } from "./config/settings.js";
import { ClusterOperator } from "../execution/cluster/operator.js";
import { Router } from "../execution/cluster/router.js";
import { type Shard, Topology } from "../execution/cluster/topology.js";

/** Parts that a server can borrow from another, instead of having its own. */
export type Borrowed = Partial<Pick<Core, "log" | "memory" | "pubsub" | "scriptCache">>;

const isForSearch = ({ name }: Directive): boolean => /^search[.-]/.test(name);

/** Loads what a server with these settings needs in order to be made. */
export async function prepared(directives: readonly Directive[]): Promise<readonly Directive[]> {
  await loadProfile(directives.findLast(({ name }) => name === "compat")?.value ?? "");
  return directives;
}

/** The parts that hold the data and run commands, wired together. None has a socket or a file. */
export class Core {
  readonly config = new Configuration();
  readonly settings: ServerSettings = this.config.values;
  readonly log: Log;
  readonly profile: Profile;
  readonly clustered: boolean;
  readonly router: Router | undefined;
  /** The nodes between which clients are spread. One that `cluster-enabled` presents does not count: it is the whole server. */
  readonly shards: readonly Shard[];
  readonly operator: ClusterOperator | undefined;

  readonly keyspace = new Keyspace(new Clock(), this.settings);
  readonly search: SearchModule;
  readonly jsonLimits = new JsonLimits();
  readonly scriptCache: ScriptCache;

  readonly commits = new CommitContext(this.keyspace, (hook, error) =>
    this.log.warning("Post-commit hook failed", { hook, cause: messageOf(error) }),
  );
  readonly watches = new Watches(this.keyspace);
  readonly blocked = new BlockedClients(this.keyspace);
  readonly monitors = new Monitors();
  readonly pause = new Pause((call) => declaresNoWrites(call, this.scriptCache));
  readonly stats = new Statistics();
  readonly pubsub: PubSub;
  readonly memory: MemoryGuard;
  readonly meter = new Meter(this.stats, this.settings);
  readonly clients: ClientReport;
  readonly access: Access;
  readonly tracking: Tracking;
  readonly sessions: Sessions;

  readonly commands: CommandTable;
  readonly gate: WriteGate;
  readonly executor: Executor;
  readonly dispatcher: Dispatcher;
  readonly nested: NestedCalls;

  constructor(directives: readonly Directive[], sink: LogSink, borrowed: Borrowed) {
    const { config, settings, keyspace, commits, watches, blocked, monitors, stats, meter } = this;
    config.include("json.", this.jsonLimits.settings);
    // The profile decides which search settings exist.
    config.load(directives.filter((directive) => !isForSearch(directive)));
    keyspace.openDatabases();
    this.profile = profileNamed(settings.compat);
    this.search = new SearchModule(keyspace, this.profile, settings.defects === "copy");
    config.include("search.", this.search.settings);
    if (this.search.state) config.includeAs(this.search.state.configNames, this.search.state.config);
    config.load(directives.filter(isForSearch));
    const isSharded = config.wasGiven("shards");
    this.clustered = settings["cluster-enabled"] ||= isSharded;
    const router = (this.router = this.clustered
      ? new Router(new Topology(settings.shards, settings), settings)
      : undefined);
    this.shards = router && isSharded ? router.topology.shards : [];

    this.log = borrowed.log ?? new Log(settings, sink);
    this.memory = borrowed.memory ?? new MemoryGuard(keyspace, settings);
    this.pubsub = borrowed.pubsub ?? new PubSub();
    this.scriptCache = borrowed.scriptCache ?? new ScriptCache();
    this.clients = new ClientReport(blocked, monitors, this.pubsub, watches);
    const access = (this.access = new Access(new DenialLog(settings, this.clients, stats)));
    const tracking = (this.tracking = new Tracking(this.pubsub, settings, () => this.executor.running));
    this.sessions = new Sessions(keyspace, this.manner(), access, [watches, blocked, monitors, this.pubsub, tracking]);
    config.follow("requirepass", () => access.requirePassword(settings.requirepass));

    this.operator = router && isSharded ? new ClusterOperator(router, this.sessions, blocked, this.pubsub) : undefined;
    const admission = new Admission(access, this.memory, this.pubsub, router);
    this.commands = new CommandTable(this.profile.identity.server);
    this.gate = new WriteGate(keyspace, this.search);
    this.executor = new Executor(commits, blocked, monitors, access, tracking, meter, this.log);
    this.dispatcher = new Dispatcher(this.commands, admission, watches, this.pause, this.gate, this.executor, meter);
    this.nested = new NestedCalls(this.commands, admission, this.executor, meter);

    const notifications = new Notifications(this.pubsub, settings);
    for (const listener of [notifications, tracking, stats]) keyspace.listen(listener);
    commits.addCheck("watch", ({ session, command }) =>
      command.name === "EXEC" && watches.isDisturbed(session) ? NULL_ARRAY : undefined,
    );
    commits.addHook("waiting clients", () => blocked.serve());
    commits.addHook("notifications", () => notifications.publish());
  }

  /** Removes, in one commit, the keys and fields whose time has come. */
  expireDue(): void {
    this.commits
      .commit(() => this.keyspace.expireDue())
      ?.catch((error: unknown) => this.log.warning("Expiry was not committed", { cause: messageOf(error) }));
  }

  private manner(): Manner {
    const random = this.config.wasGiven("shuffle") ? seededRandom(this.settings.shuffle) : undefined;
    return {
      flavor: this.profile.identity.server,
      clustered: this.clustered,
      shuffle: random && ((items) => shuffle(items, random)),
    };
  }
}
