import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import type { ServerOptions } from "../../src/index.js";
import { temporaryFolder } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";
import type { WireClient } from "../support/wire-client.js";

export const EXECUTABLE = "dist/cli.cjs";

/** A server on a data folder, and its log. */
export async function open(dir: string, options: ServerOptions = {}) {
  const log: string[] = [];
  return { ...(await startEmulator({ dir, log: (line) => log.push(line), ...options })), log };
}

/** The executable in a process of its own. `prelude` is shell code that runs before it. */
export async function spawnEmulator(flags: string[], prelude?: string) {
  const command = [EXECUTABLE, "--port", "0", ...flags];
  // The server needs no environment, and some variables (NODE_EXTRA_CA_CERTS) multiply the time that Node takes to start.
  const options = { env: {} };
  const child = prelude
    ? spawn("/bin/sh", ["-c", `${prelude}; exec "$@"`, "sh", process.execPath, ...command], options)
    : spawn(process.execPath, command, options);
  const exited = once(child, "exit");
  const kill = () => (child.kill("SIGKILL"), exited);
  onTestFinished(() => void kill());
  let output = "";
  const port = await new Promise<number>((resolve, reject) => {
    const read = (chunk: Buffer) => {
      const ready = /Ready to accept connections port=(\d+)/.exec((output += chunk.toString()));
      if (ready) resolve(Number(ready[1]));
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    child.on("close", () => reject(new Error(output)));
  });
  return { port, kill };
}

export async function folderWith(files: Record<string, string | Buffer>) {
  const dir = await temporaryFolder();
  for (const [name, content] of Object.entries(files)) await writeFile(join(dir, name), content);
  return dir;
}

export const fileWith = async (content: string | Buffer) => join(await folderWith({ fixture: content }), "fixture");

/** Every file of a folder with its content. */
export async function filesIn(dir: string) {
  const names = (await readdir(dir)).sort();
  return Object.fromEntries(
    await Promise.all(names.map(async (name) => [name, await readFile(join(dir, name), "hex")])),
  );
}

const READERS = {
  string: "GET %",
  hash: "HGETALL %",
  list: "LRANGE % 0 -1",
  set: "SORT % ALPHA",
  zset: "ZRANGE % 0 -1 WITHSCORES",
  "ReJSON-RL": "JSON.GET %",
  trietype0: "FT.SUGLEN %",
};

export const hitsOf = async (client: WireClient, index: string, query = "*") =>
  (await client.call("FT.SEARCH", index, query, "NOCONTENT", "LIMIT", 0, 10_000)).slice(1).sort();

/** The keys of the first databases with their values and deadlines, and the keys that each index holds. */
export async function contentsOf(client: WireClient) {
  const contents = {};
  for (const db of [2, 1, 0]) {
    await client.call("SELECT", db);
    for (const key of await client.run("KEYS *")) {
      const reader = READERS[(await client.call("TYPE", key))["+"]].split(" ");
      const value = client.call(...reader.map((word: string) => (word === "%" ? key : word)));
      contents[`${db} ${JSON.stringify(key)}`] = await Promise.all([value, client.call("PEXPIRETIME", key)]);
    }
    const indexes = await client.run("FT._LIST");
    for (const { "+": index } of Array.isArray(indexes) ? indexes : [])
      contents[`${db} index ${index}`] = await hitsOf(client, index);
  }
  return contents;
}

/** One of everything that is stored. */
export const CORE_SAMPLE = [
  "SET text hello",
  "SET brief soon PXAT 4102444800000",
  "RPUSH list a b c",
  "SADD set x y z",
  "ZADD ranking 1.5 a inf b",
  "HSET doc:0 title earlier price 1",
  "SELECT 2",
  "SET __proto__ elsewhere",
  "SELECT 0",
];

export const SAMPLE = [
  ...CORE_SAMPLE,
  "FT.CREATE all PREFIX 1 doc: SCHEMA title TEXT price NUMERIC",
  "FT.CREATE later PREFIX 1 doc: SKIPINITIALSCAN SCHEMA title TEXT",
  "HSET doc:1 title running price 2",
  "FT.CREATE latest PREFIX 1 doc: SKIPINITIALSCAN SCHEMA title TEXT",
  "HSET doc:2 title café price 3",
  'JSON.SET json $ {"10":1.50,"2":[null]}',
];
