import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { lazy } from "../base/lazy.js";
import { CommandError } from "../protocol/errors.js";
import type { Server } from "../server/server.js";
import { loadFixture } from "../storage/fixture.js";
import type { Argument, Clock, Emulator, Fault, Hit } from "./api.js";
import { DirectClient } from "./direct-client.js";
import type { Harness } from "./harness.js";
import { hits } from "./hits.js";
import { KeyWatchers } from "./key-watchers.js";
import { Snapshot } from "./snapshot.js";
import { registerTokenizer } from "./tokenizers.js";
import { Transactions } from "./transactions.js";
import { checkOptions, fromBytes, resultOf, toBytes } from "./values.js";

function clockOf(harness: Harness): Clock {
  const { server } = harness;
  const { clock } = server.keyspace;
  return {
    now: () => clock.now(),
    freeze: () => clock.freeze(),
    resume: () => clock.resume(),
    set(time) {
      harness.setTime(Number(time ?? NaN));
      server.expireDue();
    },
    advance(milliseconds) {
      harness.advanceTime(milliseconds);
      server.expireDue();
    },
  };
}

function encodeFault(fault: Fault): Fault {
  checkOptions("a fault", fault, ["command", "key", "times", "error", "delay", "drop"]);
  const { command, key, error } = fault;
  if ([command, key, error].some((text) => text !== undefined && typeof text !== "string"))
    throw new TypeError("a fault's command, key and error must be strings");
  return { ...fault, command: command && toBytes(command), key: key && toBytes(key), error: error && toBytes(error) };
}

/** Test runners show only an error's message, so that has to say it all. A refusal reads as it does from `call`. */
function rethrow(error: unknown): never {
  if (!(error instanceof StructuredError)) throw error;
  throw new Error(error instanceof CommandError ? decodeUtf8(error.wireText) : messageOf(error));
}

function plainly(act: () => unknown): void {
  try {
    act();
  } catch (error) {
    rethrow(error);
  }
}

/** Returns what gives its argument back, or throws once the server has closed. */
function guardOf(server: Server): <T>(part: T) => T {
  let closed = false;
  server.onClose(() => void (closed = true));
  return (part) => {
    if (closed) throw new Error("the server is closed");
    return part;
  };
}

/** The handle on a server that is listening. None of its functions needs `this`. */
export function handleOf(harness: Harness): Emulator {
  const { server, warnings, journal, faults, snapshots } = harness;
  const { search, listeners, settings } = server;
  const whileOpen = guardOf(server);
  const client = new DirectClient(server);
  // These two take part in every write from their first use on.
  const transactions = lazy(() => new Transactions(server));
  const watchers = lazy(() => new KeyWatchers(server));
  const close = (): Promise<void> => server.close();

  async function control(...argv: Bytes[]): Promise<void> {
    resultOf(await whileOpen(client).callAside(["EMULATOR", ...argv]));
  }

  /** EMULATOR knows snapshots by name. Ours have one only while it runs, so that they can be collected. */
  let lastName = 0;
  async function underName<T>(use: (name: Bytes) => Promise<T>): Promise<T> {
    const name = `\0handle ${++lastName}`;
    return use(name).finally(() => snapshots.delete(name));
  }

  return {
    host: listeners.host,
    port: settings.port,
    tlsPort: settings["tls-port"],
    url: listeners.url,

    call: async <T>(command: string, ...args: Argument[]) =>
      resultOf(await whileOpen(client).call([command, ...args].map(toBytes))) as T,
    transaction: async (body) => transactions().run(whileOpen(client).session.dbIndex, body),
    async watch(key) {
      whileOpen(server).expireDue();
      return watchers().nextChange(client.session.db, toBytes(key));
    },
    async *hits(index, query, options = {}): AsyncGenerator<Hit> {
      try {
        yield* hits(whileOpen(client).session, index, query, options);
      } catch (error) {
        rethrow(error);
      }
    },

    clock: clockOf(harness),
    faults: { add: (fault) => plainly(() => faults.add(encodeFault(fault))), clear: () => faults.clear() },
    backfill: { hold: () => void (search.defersBackfill = true), finish: () => control("BACKFILL", "FINISH") },
    tokenizers: {
      register: (tokenizer) => plainly(() => registerTokenizer(search, tokenizer)),
      use: (name, version) => plainly(() => (search.tokenizer = search.tokenizers.choose(name, version))),
    },

    get warnings() {
      return warnings.all.map(({ code, command, message }) => ({
        code,
        command: decodeUtf8(command),
        message: decodeUtf8(message),
      }));
    },
    clearWarnings: () => warnings.clear(),
    get journal() {
      return journal.entries().map((argv) => argv.map(fromBytes));
    },
    clearJournal: () => journal.clear(),

    load: async (file) => loadFixture(whileOpen(server), file).catch(rethrow),
    snapshot: () =>
      underName(async (name) => {
        await control("SNAPSHOT", name);
        return snapshots.get(name) as Snapshot;
      }),
    restore: (snapshot) =>
      underName(async (name) => {
        if (!(snapshot instanceof Snapshot)) throw new TypeError("restore() needs what snapshot() resolved to");
        snapshots.set(name, snapshot);
        await control("RESTORE", name);
      }),
    async reset() {
      server.pause.end();
      await control("RESET");
      client.reconnect();
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}
