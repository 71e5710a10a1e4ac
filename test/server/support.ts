import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { family } from "../../src/execution/family.js";
import type { Handlers } from "../../src/execution/handler.js";
import { readOptions } from "../../src/server/config/options.js";
import type { ServerOptions } from "../../src/server/config/server-options.js";
import { Server } from "../../src/server/server.js";
import type { Session } from "../../src/execution/session.js";
import { WireClient } from "../support/wire-client.js";
import { prepared } from "../../src/server/core.js";

export const OK = { "+": "OK" };
export const PONG = { "+": "PONG" };
export const QUEUED = { "+": "QUEUED" };

export const failure = (pattern: RegExp) => ({ "-": expect.stringMatching(pattern) });

/** A server with its parts in reach, its log, and any further commands that a test needs. */
export async function startBareServer(options: ServerOptions = {}, handlers: Handlers<Session> = {}) {
  const commands = Object.keys(handlers).map((name) => [name, { arity: -1, flags: [], summary: "" }]);
  const log: string[] = [];
  const server = new Server({
    directives: await prepared(await readOptions(options)),
    log: (line) => log.push(line),
  });
  server.commands.add(family({ group: "test", commands: Object.fromEntries(commands) }, handlers));
  await server.listen();
  onTestFinished(() => server.close());
  const connect = async () => {
    const client = await WireClient.connect(server.settings.port);
    onTestFinished(() => client.close());
    return client;
  };
  return { server, log, connect, client: await connect() };
}

/** Sends the lines as one pipeline. */
export const runAll = (client: WireClient, ...lines: string[]) => Promise.all(lines.map((line) => client.run(line)));

export const eventually = <T>(read: () => T) => expect.poll(read, { interval: 2, timeout: 20_000 });

export async function temporaryFolder() {
  const folder = await mkdtemp(join(tmpdir(), "emulator-"));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  return folder;
}
