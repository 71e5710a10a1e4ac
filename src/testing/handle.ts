import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { lazy } from "../base/lazy.js";
import { CommandError } from "../protocol/errors.js";
import type { Argument, Clock, Emulator, Fault, Hit, Shards } from "./api.js";
import type { Harness } from "./harness.js";
import { hits } from "./hits.js";
import { KeyWatchers } from "./key-watchers.js";
import { Snapshot } from "./snapshot.js";
import { registerTokenizer } from "./tokenizers.js";
import { checkOptions, fromBytes, resultOf, toBytes } from "./values.js";
import { loadFixture } from "../server/loading.js";
import type { Answer } from "../execution/session.js";
import { slotOf } from "../protocol/slots.js";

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

function plainly<T>(act: () => T): T {
  try {
    return act();
  } catch (error) {
    return rethrow(error);
  }
}

const shardsOf = (harness: Harness): Shards => ({
  slotOf: (key) => slotOf(toBytes(key)),
  ownerOf: (slot) => plainly(() => harness.operator.ownerOf(slot)),
  beginMove: (slot, shard) => plainly(() => harness.operator.beginMove(slot, shard)),
  move: (slot, shard) => plainly(() => harness.operator.move(slot, shard)),
  stop: (shard) => plainly(() => harness.operator.stop(shard)),
  start: (shard) => plainly(() => harness.operator.start(shard)),
});

/** The handle on a server that is listening. None of its functions needs `this`. */
export function handleOf(harness: Harness): Emulator {
  const { server, warnings, journal, faults, snapshots, client, transactions, drain } = harness;
  const { search, listeners, settings } = server;
  const close = (): Promise<void> => server.close();
  // It takes part in every write from its first use on.
  const watchers = lazy(() => {
    const created = new KeyWatchers(server.keyspace);
    server.onClose(() => created.close());
    return created;
  });

  function whileOpen<T>(part: T): T {
    if (server.isClosed) throw new Error("the server is closed");
    return part;
  }

  async function control(...words: Bytes[]): Promise<void> {
    resultOf(await whileOpen(client).control(...words));
  }

  /** Earlier calls go first, and may be held by a pause that only this control would end. */
  async function replaceData(send: () => Answer, check: () => void = () => {}): Promise<void> {
    if (whileOpen(client).isWaiting) {
      plainly(check);
      void drain.hurry(client.caughtUp());
    }
    resultOf(await send());
  }

  /** EMULATOR knows snapshots by name. Ours have one only while it runs, so that they can be collected. */
  let lastName = 0;
  async function underName<T>(use: (name: Bytes) => Promise<T>): Promise<T> {
    const name = `\0handle ${++lastName}`;
    return use(name).finally(() => snapshots.byName.delete(name));
  }

  return {
    host: listeners.host,
    port: settings.port,
    tlsPort: settings["tls-port"],
    url: listeners.urlOf(settings.port, settings["tls-port"]),
    inspectPort: settings["inspect-port"],
    inspectUrl: harness.inspectUrl,
    nodes: (server.shards.length > 0 ? server.shards : [{ port: settings.port, tlsPort: settings["tls-port"] }]).map(
      ({ port, tlsPort }) => ({ host: listeners.host, port: port || tlsPort, url: listeners.urlOf(port, tlsPort) }),
    ),
    shards: shardsOf(harness),

    call: async <T>(command: string, ...args: Argument[]) =>
      resultOf(await whileOpen(client).call([command, ...args].map(toBytes))) as T,
    transaction: async (body) => whileOpen(transactions).run(client.session.dbIndex, body),
    async watch(key) {
      whileOpen(server).expireDue();
      return watchers().nextChange(client.session.db, toBytes(key));
    },
    async *hits(index, query, options = {}): AsyncGenerator<Hit> {
      try {
        yield* hits(whileOpen(server), client.session.db, index, query, options);
      } catch (error) {
        rethrow(error);
      }
    },

    clock: clockOf(harness),
    faults: { add: (fault) => plainly(() => faults.add(encodeFault(fault))), clear: () => faults.clear() },
    backfill: { hold: () => void (search.defersBackfill = true), finish: () => control("BACKFILL", "FINISH") },
    tokenizers: {
      register: (tokenizer) => plainly(() => registerTokenizer(search, tokenizer)),
      use: (name, version) => void plainly(() => (search.tokenizer = search.tokenizers.choose(name, version))),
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

    async load(path, options = {}) {
      checkOptions("load's options", options, ["loadErrors"]);
      const { loadErrors } = options;
      if (![undefined, "refuse", "skip"].includes(loadErrors)) throw new TypeError('loadErrors is "refuse" or "skip"');
      warnings.keepLeftOut(await drain.track(loadFixture(whileOpen(server), path, loadErrors)).catch(rethrow));
    },
    snapshot: () =>
      underName(async (name) => {
        await control("SNAPSHOT", name);
        return snapshots.byName.get(name) as Snapshot;
      }),
    restore: (snapshot) =>
      underName(async (name) => {
        if (!(snapshot instanceof Snapshot)) throw new TypeError("restore() needs what snapshot() resolved to");
        snapshots.byName.set(name, snapshot);
        await replaceData(
          () => client.control("RESTORE", name),
          () => snapshots.check(name),
        );
      }),
    reset: () => replaceData(() => client.reset()),
    close,
    [Symbol.asyncDispose]: close,
  };
}
