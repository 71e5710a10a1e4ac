// `export --to`: sends an export to a server or a cluster, and checks that all of it has arrived.
import { type Bytes, decodeUtf8, upperAscii } from "../base/bytes.js";
import { type Context, messageOf, StructuredError } from "../base/errors.js";
import { sleep } from "../base/real-time.js";
import type { Write } from "../execution/commits.js";
import { createsIndex, keyOf, unheld } from "../storage/export.js";
import { Progress } from "../storage/progress.js";
import { inBatches } from "../storage/snapshot.js";
import { Cluster, type Request } from "./cluster.js";
import type { Export } from "./export.js";
import { errorIn, itemsOf } from "./notation.js";
import { type Address, LONG_PATIENCE_MS } from "./remote.js";
import { awaitIndexed, countKeys, indexesOn, requireNoData } from "./target.js";

/** What an export has for one database. */
interface Contents {
  keys: number;
  /** Each of these may have cost a key by the time that they are counted. */
  readonly deadlines: number[];
  readonly indexes: Map<Bytes, number | undefined>;
}

/** What each node of a cluster keeps for itself. */
const FOR_EVERY_NODE = /^(FUNCTION|FT\.CONFIG)$/i;
/** The server's clock may be ahead of ours. */
const CLOCK_SKEW_MS = 60_000;
/** A key on its way between shards can be counted twice or not at all. */
const RECOUNTS = 3;
const RECOUNT_PAUSE_MS = 100;

/** Marks each key's first write. A key's writes stand together. */
function* marked(writes: Iterable<Write>): Generator<Write & { key?: Bytes; isFirst: boolean }, void> {
  let previous: { db: number; key?: Bytes } | undefined;
  for (const { db, argv } of writes) {
    const key = keyOf(argv);
    yield { db, argv, key, isFirst: key !== undefined && (key !== previous?.key || db !== previous.db) };
    previous = { db, key };
  }
}

class Upload {
  private readonly databases = new Map<number, Contents>();
  private readonly commandNames = new Set<Bytes>();
  private readonly sent = { keys: 0, indexes: 0 };
  /** The databases in which a write may meet an index. */
  private readonly indexed = new Set<number>();

  constructor(
    private readonly source: Export,
    private readonly cluster: Cluster,
    private readonly replaces: boolean,
  ) {}

  async run(): Promise<Context> {
    await this.survey();
    await this.requireSupport();
    if (!this.replaces) await requireNoData(this.cluster, "--replace sends it even so");
    try {
      if (this.replaces) await this.dropNamesakes();
      await this.send();
      for (const [db, contents] of this.databases) await this.check(db, contents);
    } catch (error) {
      const { message, context } = error instanceof StructuredError ? error : new StructuredError(messageOf(error));
      throw new StructuredError(message, { ...context, sent: this.summary() });
    }
    return { ...this.sent, shards: (await this.cluster.primaries()).length };
  }

  private total(count: (contents: Contents) => number): number {
    return [...this.databases.values()].reduce((sum, contents) => sum + count(contents), 0);
  }

  private summary(): string {
    const { keys, indexes } = this.sent;
    return `${keys} of ${this.total((db) => db.keys)} keys, ${indexes} of ${this.total((db) => db.indexes.size)} indexes`;
  }

  private async survey(): Promise<void> {
    for (const { db, argv, isFirst } of marked(this.source.writes())) {
      const contents: Contents = this.databases.get(db) ?? { keys: 0, deadlines: [], indexes: new Map() };
      this.databases.set(db, contents);
      this.commandNames.add(argv[0]);
      if (isFirst) contents.keys++;
      if (argv[0].endsWith("PEXPIREAT")) contents.deadlines.push(Number(argv[2]));
      if (createsIndex(argv)) contents.indexes.set(argv[1], await this.source.sizeOf(db, argv[1]));
    }
  }

  /** What can be known to fail is refused while the server is still as it was. */
  private async requireSupport(): Promise<void> {
    const { cluster } = this;
    const server = cluster.entry.address.name;
    const names = [...new Set(Array.from(this.commandNames, upperAscii))];
    const known = names.length > 0 ? itemsOf(await cluster.call(["COMMAND", "INFO", ...names])) : [];
    const commands = names.filter((_, at) => known?.[at] === null).join(" ");
    if (commands) throw new StructuredError("the server lacks commands that the data needs", { server, commands });
    for (const db of this.databases.keys()) await this.select(db);
  }

  private async select(db: number): Promise<void> {
    const cause = await this.cluster.select(db);
    const server = this.cluster.entry.address.name;
    if (cause) throw new StructuredError("the server lacks a database that the data needs", { server, db, cause });
  }

  private async dropNamesakes(): Promise<void> {
    for (const [db, { indexes }] of this.databases) {
      await this.select(db);
      for (const node of await this.cluster.primaries())
        for (const index of await indexesOn(node)) {
          if (indexes.has(index)) await node.ask(["FT.DROPINDEX", index]);
          else this.indexed.add(db);
        }
    }
  }

  private async send(): Promise<void> {
    const progress = new Progress(
      "Sending",
      "keys",
      this.total(({ keys }) => keys),
    );
    try {
      for (const batch of inBatches(marked(this.source.writes()))) {
        // A run is a definition, or writes to the keys of one database.
        for (let start = 0, end; start < batch.length; start = end) {
          const { db, key, argv } = batch[start];
          end = start + 1;
          while (key !== undefined && batch[end]?.key !== undefined && batch[end].db === db) end++;
          await this.select(db);
          await (key === undefined ? this.define(db, argv) : this.write(db, batch.slice(start, end)));
        }
        progress.show(this.sent.keys);
      }
    } finally {
      progress.clear();
    }
  }

  private async write(db: number, writes: readonly (Write & { isFirst: boolean })[]): Promise<void> {
    const requestFor = (argv: readonly Bytes[]): Request => ({
      commands: this.indexed.has(db) ? unheld(argv) : [argv],
      key: argv[1],
    });
    const requests = writes.flatMap(({ argv, isFirst }) =>
      isFirst && this.replaces ? [requestFor(["DEL", argv[1]]), requestFor(argv)] : [requestFor(argv)],
    );
    const failures = new Map<Bytes, string>();
    for (const [at, replies] of (await this.cluster.pipeline(requests)).entries()) {
      const cause = replies.flat().map(errorIn).find(Boolean);
      if (cause) failures.set(requests[at].key as Bytes, cause);
    }
    this.sent.keys += writes.filter(({ argv, isFirst }) => isFirst && !failures.has(argv[1])).length;
    for (const [key, cause] of failures)
      throw new StructuredError("the server refused a key", { db, key: decodeUtf8(key), cause });
  }

  /** With the module's coordinator one node tells the others of an index. Without it, each has to be told. */
  private async define(db: number, argv: readonly Bytes[]): Promise<void> {
    const isIndex = createsIndex(argv);
    for (const [nth, node] of (await this.cluster.primaries()).entries()) {
      if (nth > 0 && !isIndex && !FOR_EVERY_NODE.test(argv[0])) break;
      // A server without keys may still have a function library of the same name. The first node speaks for all.
      const replace = this.replaces || nth > 0 ? ["REPLACE"] : [];
      const sent = argv[0] === "FUNCTION" ? ["FUNCTION", "LOAD", ...replace, ...argv.slice(-1)] : argv;
      const cause = errorIn(await node.call(sent, LONG_PATIENCE_MS));
      if (!cause || (nth > 0 && isIndex && /already exists/i.test(cause))) continue;
      const command = decodeUtf8(argv.slice(0, 2).join(" "));
      throw new StructuredError("the server refused a definition", { server: node.address.name, db, command, cause });
    }
    if (!isIndex) return;
    this.indexed.add(db);
    this.sent.indexes++;
  }

  private async check(db: number, { keys, deadlines, indexes }: Contents): Promise<void> {
    const compare = async (what: Context, expected: number, count: () => Promise<number>): Promise<void> => {
      for (let left = RECOUNTS; ; left--) {
        const found = await count();
        const expired = deadlines.filter((time) => time < Date.now() + CLOCK_SKEW_MS).length;
        if (found >= expected - expired && (found <= expected || this.replaces)) return;
        if (left === 0) throw new StructuredError("the server's count differs", { db, ...what, expected, found });
        await sleep(RECOUNT_PAUSE_MS);
      }
    };
    await this.select(db);
    for (const [index, size] of indexes) {
      const count = (): Promise<number> => awaitIndexed(this.cluster, index, size ?? 0);
      await (size === undefined ? count() : compare({ index: decodeUtf8(index) }, size, count));
    }
    await compare({ of: "keys" }, keys, () => countKeys(this.cluster));
  }
}

/** `replaces` allows a server that holds data, whose keys and indexes of the same names are replaced. */
export async function upload(source: Export, address: Address, { replaces }: { replaces: boolean }): Promise<Context> {
  const cluster = await Cluster.connect(address);
  return new Upload(source, cluster, replaces).run().finally(() => cluster.abandon());
}
