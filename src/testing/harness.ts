import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import { refusal } from "../protocol/errors.js";
import type { Answer } from "../execution/dispatcher.js";
import { Server, type ServerSetup } from "../server/server.js";
import type { Session } from "../execution/session.js";
import { persistenceFamily } from "../handlers/server/persistence.js";
import { Storage } from "../storage/storage.js";
import { startRecording } from "../transfer/recorder.js";
import { emulatorFamily } from "./commands.js";
import { Faults } from "./faults.js";
import { Journal } from "./journal.js";
import { Reviewer } from "./reviewer.js";
import type { Snapshot } from "./snapshot.js";
import { Warnings } from "./warnings.js";

/** The last time that a Date can hold. */
const LATEST_TIME = 8.64e15;

const isControl = (name: Bytes): boolean => name.length === 8 && /^emulator$/i.test(name);

/** A server with the controls of a test double around it. The library and the executable both start one. */
export class Harness {
  readonly server: Server;
  readonly warnings: Warnings;
  readonly journal = new Journal();
  readonly faults: Faults;
  readonly snapshots = new Map<Bytes, Snapshot>();
  private readonly reviewer: Reviewer;
  /** What a snapshot's data had to warn of was raised when it was written. */
  private restoring = false;
  /** The version of the commit that last restored each snapshot. */
  private readonly restoredAs = new WeakMap<Snapshot, number>();

  constructor(setup: Omit<ServerSetup, "families">) {
    const server = (this.server = new Server({ ...setup, families: [persistenceFamily, emulatorFamily(this)] }));
    const { dispatcher } = server;
    this.warnings = new Warnings(server);
    this.faults = new Faults(server.commands);
    this.reviewer = new Reviewer(this.warnings);
    dispatcher.interceptor = (session, argv, proceed) => this.intercept(session, argv, proceed);
    server.search.warn = (code, message) => {
      const call = dispatcher.running;
      if (call && !this.restoring) this.warnings.raise(call.session, call.argv, code, message);
    };
    server.onClose(() => this.faults.clear());
  }

  /** Reads the data and listens. The data folder is written to last, so that a refused start leaves it as it was. */
  async start(): Promise<void> {
    const { server } = this;
    const storage = new Storage(server);
    try {
      await storage.open();
      if (server.settings.record) await startRecording(server, decodeUtf8(server.settings.record));
      await server.listen();
      await storage.begin();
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

  /** Needs a commit to be under way, as does `restore`. */
  reset(): void {
    const { keyspace, search } = this.server;
    for (const db of keyspace.databases) keyspace.flush(db);
    keyspace.clock.reset();
    search.defersBackfill = false;
    for (const part of [this.warnings, this.journal, this.faults]) part.clear();
  }

  restore(snapshot: Snapshot): void {
    const { commits, keyspace } = this.server;
    // After a test that only read, the data is still that of the snapshot.
    if (this.restoredAs.get(snapshot) === commits.version) return snapshot.restoreClock(keyspace);
    this.restoring = true;
    try {
      snapshot.restoreTo(this.server);
      this.restoredAs.set(snapshot, commits.version + 1);
    } finally {
      this.restoring = false;
    }
  }

  private intercept(session: Session, argv: readonly Bytes[], proceed: () => Answer): Answer {
    // What the test itself does, directly or with EMULATOR, is not the traffic that it observes and disturbs.
    if (this.server.sessions.has(session) && !isControl(argv[0])) {
      this.journal.add(argv);
      if (this.faults.armed) return this.strike(session, argv, proceed);
    }
    return this.reviewer.run(session, argv, proceed);
  }

  private strike(session: Session, argv: readonly Bytes[], proceed: () => Answer): Answer {
    return this.faults.apply(session, argv, () => this.reviewer.run(session, argv, proceed));
  }
}
