import { messageOf } from "./base/errors.js";
import { readOptions, type ServerOptions } from "./server/config/options.js";
import { Harness } from "./testing/harness.js";

export type { ServerOptions };

export interface Emulator extends AsyncDisposable {
  readonly host: string;
  readonly port: number;
  /** Zero unless TLS is on. */
  readonly tlsPort: number;
  /** What a client needs to connect, the password included. */
  readonly url: string;
  /** Disconnects the clients and releases everything that would keep the process alive. */
  close(): Promise<void>;
}

/** Starts a server that shares nothing with any other, by default on a free port of 127.0.0.1. */
export async function startServer(options: ServerOptions = {}): Promise<Emulator> {
  try {
    const log = options.log ?? (options.loglevel && console.log);
    const { server } = new Harness({ directives: await readOptions(options), log });
    await server.listen();
    const { host, url } = server.listeners;
    const { port, "tls-port": tlsPort } = server.settings;
    const close = (): Promise<void> => server.close();
    return { host, port, tlsPort, url, close, [Symbol.asyncDispose]: close };
  } catch (cause) {
    throw new Error(`cannot start valkey-search-emulator: ${messageOf(cause)}`, { cause });
  }
}
