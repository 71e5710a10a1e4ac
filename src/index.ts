import { messageOf } from "./base/errors.js";
import { startWithInspector } from "./inspector/start.js";
import { readOptions } from "./server/config/options.js";
import type { ServerOptions as Settings } from "./server/config/server-options.js";
import type { Emulator, Tokenizer } from "./testing/api.js";
import { handleOf } from "./testing/handle.js";
import { Harness } from "./testing/harness.js";
import { registerTokenizer } from "./testing/tokenizers.js";
import { checkOptions } from "./testing/values.js";
import { prepared } from "./server/core.js";

export type { Argument, Emulator, Fault, Hit, Reply, Snapshot, Tokenizer, Warning } from "./testing/api.js";

export interface ServerOptions extends Settings {
  /** Registered before `dir` is read, whose indexes may be bound to them. */
  readonly tokenizers?: readonly Tokenizer[];
}

/** Starts a server that shares nothing with any other, by default on a free port of 127.0.0.1. */
export async function startServer(options: ServerOptions = {}): Promise<Emulator> {
  try {
    checkOptions("the options", options);
    const { tokenizers = [], ...settings } = options;
    if (settings.log && typeof settings.log !== "function") throw new TypeError("log must be a function");
    const log = settings.log ?? (settings.loglevel && console.log);
    const harness = new Harness({ directives: await prepared(await readOptions(settings)), log });
    for (const tokenizer of tokenizers) registerTokenizer(harness.server.search, tokenizer);
    await startWithInspector(harness);
    return handleOf(harness);
  } catch (cause) {
    throw new Error(`cannot start valkey-search-emulator: ${messageOf(cause)}`, { cause });
  }
}
