// Where a server's data comes from: its folder, and fixtures.
import { decodeUtf8 } from "../base/bytes.js";
import { holdsData } from "../storage/dump.js";
import type { ErrorPolicy } from "../storage/fixtures/fixture.js";
import type { Server } from "./server.js";

/** A line for each thing that a fixture has and the server did not get. */
type LeftOut = readonly string[];

/** For a server that is yet to start: reads the data folder, or else the fixtures. No file changes. */
export async function readData(server: Server): Promise<LeftOut> {
  const { settings, keyspace, search, log } = server;
  const [dir, ...paths] = [settings.dir, ...settings.load].map(decodeUtf8);
  if (dir) {
    await server.nested.prepare();
    const { Disk } = await import("../storage/disk.js");
    const disk = await Disk.open(server, dir);
    server.expireDue();
    server.storage.keepOn(disk);
    const keys = keyspace.databases.reduce((sum, db) => sum + db.size, 0);
    log.notice("Opened the data folder", { dir, keys, indexes: search.catalog.all.length });
  }
  if (holdsData(keyspace, search)) {
    for (const file of paths) log.notice("Skipped the fixture, since the data folder holds data", { file, dir });
    return [];
  }
  const leftOut: LeftOut[] = [];
  for (const path of paths) leftOut.push(await (await import("./fixtures.js")).loadAtStart(server, path));
  return leftOut.flat();
}

/** Loads a fixture as one commit. If that fails, the server is left as it was. */
export async function loadFixture(server: Server, path: string, policy?: ErrorPolicy): Promise<LeftOut> {
  const { loadWhileServing } = await import("./fixtures.js");
  return loadWhileServing(server, path, policy ?? server.settings["load-errors"]);
}
