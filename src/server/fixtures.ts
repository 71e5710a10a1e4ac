// Takes a fixture from its path into a server. Most runs have none, so this loads late.
import type { Context } from "../base/errors.js";
import type { Hold } from "../execution/commits.js";
import { modulesOf } from "../handlers/module-types.js";
import { cloneValue } from "../keyspace/value.js";
import { type ErrorPolicy, type Fixture, Omissions } from "../storage/fixtures/fixture.js";
import { RdbLoader } from "../storage/fixtures/rdb-loader.js";
import { readFixture } from "../storage/fixtures/read.js";
import { CommandRunner } from "../storage/fixtures/runner.js";
import { Image } from "../storage/image.js";
import { BEFORE_ANY_DEADLINE } from "../storage/replay.js";
import type { Server } from "./server.js";

/** A fixture on its way into one server. */
class Load {
  private readonly rdb: RdbLoader;
  private readonly runner: CommandRunner;

  constructor(
    private readonly server: Server,
    private readonly fixture: Fixture,
    private readonly omissions: Omissions,
  ) {
    this.rdb = new RdbLoader(server, omissions);
    this.runner = new CommandRunner(server.sessions, server.nested, omissions);
  }

  commit(options: { rehearsed: boolean }): Hold {
    const { server, fixture } = this;
    server.expireDue();
    const hold = server.commits.commit(() => {
      if (fixture.isLog) server.keyspace.now = BEFORE_ANY_DEADLINE;
      for (const part of fixture.parts)
        if ("commands" in part) this.runner.run(part, options);
        else this.rdb.load(part);
    });
    server.expireDue();
    return hold;
  }

  /** Logs what was loaded and what was not, and gives the latter. */
  report(file: string): readonly string[] {
    const { log } = this.server;
    const { lines } = this.omissions;
    for (const line of lines) log.warning(`Skipped: ${line}`);
    log.notice("Loaded the fixture", { file, ...this.counts() });
    return lines;
  }

  private counts(): Context {
    const { expired } = this.rdb;
    const counts = { commands: 0, keys: -expired, expired, skipped: this.omissions.lines.length };
    for (const part of this.fixture.parts)
      if ("commands" in part) counts.commands += part.commands.length;
      else counts.keys += part.entries.length;
    return Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0));
  }
}

async function read(server: Server, path: string, omissions: Omissions): Promise<Fixture> {
  const { profile, settings, clustered, memory, nested } = server;
  await nested.prepare();
  const lineage = profile.identity.server;
  const recipient = { lineage, modules: modulesOf(lineage), databaseCount: clustered ? 1 : settings.databases, memory };
  return readFixture(path, recipient, omissions);
}

export async function loadAtStart(server: Server, path: string): Promise<readonly string[]> {
  const omissions = new Omissions(server.settings["load-errors"]);
  const load = new Load(server, await read(server, path, omissions), omissions);
  // If it fails, so does the start. The data folder is written only after that, and reports its own failures.
  load.commit({ rehearsed: false })?.catch(() => {});
  return load.report(path);
}

export async function loadWhileServing(server: Server, path: string, policy: ErrorPolicy): Promise<readonly string[]> {
  const omissions = new Omissions(policy);
  const fixture = await read(server, path, omissions);
  const load = new Load(server, fixture, omissions);
  const rehearsed = policy === "refuse";
  await server.gate.whenUnread(() => {
    if (rehearsed) rehearse(server, fixture);
    return load.commit({ rehearsed });
  });
  return load.report(path);
}

/** Commands cannot be undone, so they are tried on a copy first. */
function rehearse(server: Server, { parts, isLog }: Fixture): void {
  // Putting a key cannot fail, so the twin needs an RDB file's keys only for the commands after them.
  const copies = parts.map((part, at) => {
    if ("commands" in part) return part;
    const needed = at < parts.length - 1 ? part.entries : [];
    return { ...part, entries: needed.map((entry) => ({ ...entry, value: cloneValue(entry.value) })) };
  });
  const twin = server.twin();
  try {
    twin.replayer.restore(new Image(server.keyspace, server.search, "as they stand"));
    void new Load(twin, { parts: copies, isLog }, new Omissions("refuse")).commit({ rehearsed: false });
  } finally {
    twin.search.close();
  }
}
