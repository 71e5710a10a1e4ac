import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import type { Work } from "../base/slices.js";
import type { Answer, Session } from "../execution/session.js";
import { type Controls, emulatorFamily } from "../handlers/emulator.js";
import type { SearchModule } from "../profiles/module.js";
import { refusal } from "../protocol/errors.js";
import type { Reply } from "../protocol/reply.js";
import type { QueryOptions } from "../search/query/query.js";
import type { SearchIndex } from "../search/search-index.js";
import { readData } from "../server/loading.js";
import { Server, type ServerSetup } from "../server/server.js";
import type { Recorder } from "../transfer/recorder.js";
import { DirectClient } from "./direct-client.js";
import { Drain } from "./drain.js";
import { Faults } from "./faults.js";
import { Journal } from "./journal.js";
import { OtherProfiles } from "./other-profiles.js";
import { Reviewer } from "./reviewer.js";
import { Snapshots } from "./snapshots.js";
import { chooseTokenizer } from "./tokenizers.js";
import { Transactions } from "./transactions.js";
import { Warnings } from "./warnings.js";
import { explain } from "./why.js";
import type { ClusterOperator } from "../execution/cluster/operator.js";

/** The last time that a Date can hold. */
const LATEST_TIME = 8.64e15;

const isControl = (name: Bytes): boolean => name.length === 8 && /^emulator$/i.test(name);

/** Puts the controls of a test double around a server. The library and the executable both start one. */
export class Harness implements Controls {
  readonly server: Server;
  readonly search: SearchModule;
  readonly warnings: Warnings;
  readonly journal = new Journal();
  readonly faults: Faults;
  readonly snapshots: Snapshots;
  readonly drain: Drain;
  readonly client: DirectClient;
  readonly transactions: Transactions;
  inspectUrl: string | undefined;
  private readonly reviewer: Reviewer;

  constructor(setup: ServerSetup) {
    const server = (this.server = new Server(setup));
    const { commands, dispatcher, executor, sessions, settings, log } = server;
    const search = (this.search = server.search);
    this.warnings = new Warnings(log);
    this.faults = new Faults(commands, server.watches);
    this.snapshots = new Snapshots(server);
    this.drain = new Drain(sessions, () => this.endWaits(), log);
    this.client = new DirectClient(sessions, commands, dispatcher, this.drain);
    this.reviewer = new Reviewer(
      this.warnings,
      new OtherProfiles(settings.compat, search.catalog),
      server.access,
      settings,
    );
    this.transactions = new Transactions(server, this.reviewer, this.warnings, this.drain);

    commands.add(emulatorFamily(this));
    dispatcher.intercept((session, argv, proceed) => this.intercept(session, argv, proceed));
    search.warn = (code, message) => {
      const call = executor.running;
      if (call) this.warnings.raise(call.session, call.argv, code, message);
    };
    server.onClose(async () => {
      this.faults.clear();
      this.transactions.abandon("the server is closed");
      await this.drain.hurry(this.client.caughtUp());
      await this.drain.finish();
    });
  }

  get operator(): ClusterOperator {
    if (!this.server.operator) throw refusal("the server has no shards; start it with --shards");
    return this.server.operator;
  }

  /** Reads the data and listens. Files are written to last, so that a refused start leaves them as they were. */
  async start(beforeListening?: () => Promise<void>): Promise<void> {
    const { server } = this;
    try {
      this.warnings.keepLeftOut(await readData(server));
      const recorder = server.settings.record ? await this.openRecorder() : undefined;
      await beforeListening?.();
      await server.listen();
      await server.storage.begin();
      await recorder?.begin();
    } catch (error) {
      await server.close();
      throw error;
    }
  }

  setTime(time: number): void {
    if (!(time >= 0 && time <= LATEST_TIME)) throw refusal("the time must be a date from 1970 on, in milliseconds");
    this.server.keyspace.clock.set(Math.floor(time));
  }

  advanceTime(milliseconds: number): void {
    if (typeof milliseconds !== "number" || !(milliseconds >= 0))
      throw refusal("the clock advances by a number of milliseconds that is not negative");
    this.setTime(this.server.keyspace.clock.now() + milliseconds);
  }

  reset(): void {
    const { keyspace, search } = this.server;
    this.cutOff("the server was reset");
    for (const db of keyspace.databases) keyspace.flush(db);
    keyspace.libraries.all = [];
    keyspace.clock.reset();
    this.server.operator?.reset();
    search.defersBackfill = false;
    for (const part of [this.warnings, this.journal, this.faults]) part.clear();
  }

  saveSnapshot(name: Bytes): void {
    this.snapshots.save(name);
  }

  restore(name: Bytes): void {
    this.cutOff("a snapshot was restored");
    this.snapshots.restore(name);
  }

  useTokenizer(name: Bytes, version: number | undefined): void {
    this.search.tokenizer = chooseTokenizer(this.search, name, version);
  }

  explain(index: SearchIndex, key: Bytes, query: Bytes, options: QueryOptions): Work<Reply> {
    return explain(this.server.profile, this.search, index, key, query, options);
  }

  private async openRecorder(): Promise<Recorder> {
    const { Recorder } = await import("../transfer/recorder.js");
    const recorder = await Recorder.open(this.server, decodeUtf8(this.server.settings.record));
    this.server.onClose(() => recorder.close());
    return recorder;
  }

  private endWaits(): void {
    this.faults.endDelays();
    this.server.pause.end();
    this.server.blocked.releaseAll();
  }

  /** Ends what no drain can finish, because only its sender knows how it goes on. */
  private cutOff(reason: string): void {
    this.endWaits();
    this.transactions.abandon(reason);
    for (const { transaction } of [...this.server.sessions, this.client.session])
      if (transaction?.calls.length) transaction.doomed = true;
  }

  private intercept(session: Session, argv: readonly Bytes[], proceed: () => Answer): Answer {
    if (isControl(argv[0])) return this.control(session, argv, proceed);
    // What the test itself does is not the traffic that it observes and disturbs.
    const isClient = session.isConnected;
    if (isClient) this.journal.add(argv);
    const answer =
      isClient && this.faults.armed ? this.strike(session, argv, proceed) : this.reviewer.run(session, argv, proceed);
    return answer instanceof Promise ? this.drain.track(answer) : answer;
  }

  private strike(session: Session, argv: readonly Bytes[], proceed: () => Answer): Answer {
    return this.faults.apply(session, argv, () => this.reviewer.run(session, argv, proceed));
  }

  /** A control that replaces the data waits for all that came before it, unless it is going to be refused. */
  private control(session: Session, argv: readonly Bytes[], unreviewed: () => Answer): Answer {
    const proceed = (): Answer => this.reviewer.run(session, argv, unreviewed);
    const { commands, dispatcher } = this.server;
    const name = commands.find(argv)?.name;
    const restores = name === "EMULATOR RESTORE" && argv.length <= 3;
    if (!(restores || name === "EMULATOR RESET") || !dispatcher.admits(session, argv)) return proceed();
    if (restores) this.snapshots.check(argv[2] ?? "");
    return this.drain.before(session, proceed);
  }
}
