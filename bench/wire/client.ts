import { setTimeout as sleep } from "node:timers/promises";
import { Valkey } from "iovalkey";
import { type Command, LOOPBACK, PATIENCE_MS, Refusal } from "./command.js";

/** Real servers sample their resident memory ten times a second. */
const MEMORY_SAMPLE_MS = 150;

/** For setting up and checking, where replies must be read. Throughput is measured by load.ts. */
export class Client {
  private constructor(
    readonly port: number,
    private readonly connection: Valkey,
  ) {}

  /** Lends `use` a connection. */
  static async with<T>(port: number, use: (client: Client) => Promise<T>): Promise<T> {
    const connection = new Valkey(port, LOOPBACK, {
      lazyConnect: true,
      enableReadyCheck: false,
      retryStrategy: () => null,
      commandTimeout: PATIENCE_MS,
    });
    // Whatever breaks the connection also rejects the call that waits on it.
    connection.on("error", () => {});
    await connection.connect().catch((cause: unknown) => {
      throw new Error(`nothing answers on ${LOOPBACK}:${port}`, { cause });
    });
    try {
      return await use(new Client(port, connection));
    } finally {
      connection.disconnect();
    }
  }

  /** `T` is not checked. */
  async send<T = unknown>([name, ...args]: Command): Promise<T> {
    try {
      return (await this.connection.call(String(name), ...args)) as T;
    } catch (error) {
      throw error instanceof Error && error.name === "ReplyError" ? new Refusal(error.message) : error;
    }
  }

  /** The sum of the totals that these FT.SEARCH commands report. */
  async totalMatches(searches: readonly Command[]): Promise<number> {
    let sum = 0;
    for (const search of searches) sum += (await this.send<[number]>(search))[0];
    return sum;
  }

  /** NaN if the server does not tell. */
  async residentMiB(): Promise<number> {
    await sleep(MEMORY_SAMPLE_MS);
    const info = await this.send<string>(["INFO", "memory"]);
    return Number(/^used_memory_rss:(\d+)/m.exec(info)?.[1]) / 2 ** 20;
  }
}
