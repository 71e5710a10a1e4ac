#!/usr/bin/env node
import type * as V8 from "node:v8";
import manifest from "../package.json" with { type: "json" };
import { messageOf } from "./base/errors.js";
import { lazyPackage } from "./base/lazy.js";
import { setTimeout } from "./base/real-time.js";
import { startWithInspector } from "./inspector/start.js";
import { readFlags } from "./server/config/flags.js";
import { announceReady, startInBackground } from "./server/daemon.js";
import { Harness } from "./testing/harness.js";
import { isTool, TOOL_OPTIONS, USAGES } from "./transfer/usage.js";
import { prepared } from "./server/core.js";

const USAGE = `Usage: valkey-search-emulator [config-file] [--name value ...]
       ${Object.values(USAGES).join("\n       ")}

A test double for Valkey Search. It reads valkey-server's config file and flags;
those that have no meaning here are logged and ignored.

  --port PORT            6379 by default; 0 takes a free one
  --bind ADDRESS ...     127.0.0.1 by default
  --unixsocket PATH      also listen on a Unix socket
  --compat PROFILE       valkey (default), valkey-1.2, valkey-1.1, valkey-1.0 or redis
  --requirepass PASSWORD make clients authenticate
  --dir FOLDER           keep the data on disk
  --load PATH            first load commands, an RDB file or an AOF folder; may be
                         gzipped, and may be given several times
  --load-errors skip     leave out what fails in a fixture, and list it
  --record FILE          write down commands and replies, for verify
  --defects copy         give the real server's wrong answers, not the documented ones
  --shuffle SEED         permute whatever the real server leaves unordered
  --strict               turn warnings into errors
  --inspect-port PORT    serve a web page that shows indexes, keys and commands,
                         and why a query misses; 0 takes a free port
  --cluster-enabled yes  present a cluster of one node
  --shards N             present a cluster of N primaries, on PORT and the ports after it
  --tls-port PORT        with --tls-cert-file, --tls-key-file, --tls-ca-cert-file
  --loglevel LEVEL       debug, verbose, notice (default), warning or nothing
  --logfile FILE         standard output by default
  --search.NAME VALUE    a setting of the search module
  -h, --help             show this text
  -v, --version          show the version

${TOOL_OPTIONS}`;

const DEFAULT_PORT = { name: "port", value: "6379" };

const print = (line: string): void => void process.stdout.write(`${line}\n`);

function fail(error: unknown): void {
  process.stderr.write(`${manifest.name}: ${messageOf(error)}\n`);
  process.exitCode = 1;
}

async function main(words: readonly string[]): Promise<void> {
  // Whoever started us may stop reading the log once it has seen that we are ready.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  if (words.includes("--help") || words[0] === "-h") return print(USAGE);
  if (words.includes("--version") || words[0] === "-v") return print(`${manifest.name} ${manifest.version}`);

  if (isTool(words[0])) {
    const { SUBCOMMANDS } = await import("./transfer/subcommands.js");
    process.exitCode = await SUBCOMMANDS[words[0]](words.slice(1));
    return;
  }

  const harness = new Harness({ directives: await prepared([DEFAULT_PORT, ...(await readFlags(words))]), log: print });
  if (harness.server.settings.daemonize) process.exitCode = await startInBackground(words);
  else await serve(harness);
}

/**
 * V8 lets garbage pile up to several times the live heap before it collects. The process is our own, so we can ask it
 * to stay near the size of the data: `npm run bench -- memory` ends at 215 MiB with the flag, and at 333 MiB without.
 * Nothing needs that at once, and loading the module would delay the first reply.
 */
function collectGarbageEarlier(): void {
  const v8 = lazyPackage<typeof V8>("node:v8");
  setTimeout(() => v8().setFlagsFromString("--heap-growing-percent=25"), 100).unref();
}

async function serve(harness: Harness): Promise<void> {
  const { server } = harness;
  // The handlers come first, since a signal may follow the "Ready" line at once. A second signal finds none.
  const signalled = new Promise<string>((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
  await startWithInspector(harness);
  await announceReady(server);
  collectGarbageEarlier();
  server.log.notice("Shutting down", { signal: await signalled });
  await server.close();
}

main(process.argv.slice(2)).catch(fail);
