import type { Bytes } from "../base/bytes.js";
import type { Write } from "../execution/commits.js";
import type { Database } from "../keyspace/database.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { SearchModule } from "../profiles/module.js";
import type { ScriptCache } from "../scripting/script-cache.js";
import { commandsFor, Dump } from "../storage/dump.js";
import { deadlineIn } from "./deadlines.js";
import { noteCommand } from "./notation.js";
import type { Timeline } from "./timeline.js";

/** Writes down, as plain commands, the changes that no client's command has made. */
export class SetupNotes {
  private readonly scripts = new Set<Bytes>();

  constructor(
    private readonly timeline: Timeline,
    private readonly keyspace: Keyspace,
    private readonly search: SearchModule,
    private readonly scriptCache: ScriptCache,
  ) {}

  add({ db, argv }: Write): void {
    this.timeline.add({ event: "setup", db, send: noteCommand(argv), time: deadlineIn(argv) && this.keyspace.now });
  }

  addAllData(): void {
    for (const write of new Dump(this.keyspace, this.search).writes()) this.add(write);
  }

  /** As its effect, so that a replay neither waits for it nor needs the test's clock. */
  addExpiry(db: Database, key: Bytes): void {
    const rest = db.peek(key);
    this.add({ db: db.index, argv: ["DEL", key] });
    for (const argv of rest ? commandsFor(key, rest, db.expiresAt(key)) : []) this.add({ db: db.index, argv });
  }

  /** Fixtures and transactions load scripts too, and no commit tells of that. */
  addScripts(): void {
    if ([...this.scripts].some((sha) => !this.scriptCache.find(sha))) {
      this.scripts.clear();
      this.add({ db: 0, argv: ["SCRIPT", "FLUSH"] });
    }
    for (const { sha, body } of this.scriptCache) {
      if (!this.scripts.has(sha)) this.add({ db: 0, argv: ["SCRIPT", "LOAD", body] });
      this.scripts.add(sha);
    }
  }
}
