// Where a server's data comes from: its folder, and fixtures.
import { decodeUtf8 } from "../base/bytes.js";
import type { Hold } from "../execution/commits.js";
import { Disk } from "../storage/disk.js";
import { holdsData } from "../storage/dump.js";
import { type Fixture, FixtureRunner } from "../storage/fixture.js";
import { readFixture } from "../storage/fixture-file.js";
import { Image } from "../storage/image.js";
import type { Server } from "./server.js";

const commit = ({ sessions, nested, commits }: Server, fixture: Fixture, rehearsed: boolean): Hold =>
  new FixtureRunner(sessions, nested, commits).commit(fixture, { rehearsed });

/** For a server that is yet to start: reads the data folder, or else the fixture. No file changes. */
export async function readData(server: Server): Promise<void> {
  const { settings, keyspace, search, log } = server;
  const [dir, file] = [settings.dir, settings.load].map(decodeUtf8);
  if (dir || file) await server.nested.prepare();
  if (dir) {
    const disk = await Disk.open(server, dir);
    server.expireDue();
    server.storage.keepOn(disk);
    const keys = keyspace.databases.reduce((sum, db) => sum + db.size, 0);
    log.notice("Opened the data folder", { dir, keys, indexes: search.catalog.all.length });
  }
  if (!file) return;
  if (holdsData(keyspace, search))
    return log.notice("Skipped the fixture, since the data folder holds data", { file, dir });
  const commands = await readFixture(file);
  // If it fails, so does the start. The data folder is written only after that, and reports its own failures.
  commit(server, { file, commands }, false)?.catch(() => {});
  log.notice("Loaded the fixture", { file, commands: commands.length });
}

/** Runs a file of commands as one commit. If any of them fails, the server is left as it was. */
export async function loadFixture(server: Server, file: string): Promise<void> {
  const fixture = { file, commands: await readFixture(file) };
  await server.nested.prepare();
  await server.gate.whenUnread(() => {
    rehearse(server, fixture);
    return commit(server, fixture, true);
  });
}

/** Commands cannot be undone, so they are tried on a copy first. */
function rehearse(server: Server, fixture: Fixture): void {
  const twin = server.twin();
  try {
    twin.replayer.restore(new Image(server.keyspace, server.search, "as they stand"));
    void commit(twin, fixture, false);
  } finally {
    twin.search.close();
  }
}
