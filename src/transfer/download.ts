// `import`: reads the keys and definitions of a server or a cluster, as the writes that rebuild them.
import { type Bytes, decodeUtf8, toBuffer } from "../base/bytes.js";
import { type Context, StructuredError } from "../base/errors.js";
import type { Write } from "../execution/commits.js";
import { modulesOf } from "../handlers/module-types.js";
import { Malformed } from "../rdb/errors.js";
import type { IndexDefinition } from "../rdb/indexes/definition.js";
import { restoreValue } from "../rdb/payload.js";
import type { Decoded, Foreign } from "../rdb/read-value.js";
import { unsealUnchecked } from "../rdb/seal.js";
import { commandsFor } from "../storage/dump.js";
import { indexCommands } from "../storage/fixtures/index-commands.js";
import { Misfits } from "../storage/fixtures/misfits.js";
import { Progress } from "../storage/progress.js";
import type { Cluster } from "./cluster.js";
import { definitionIn, unrevealed } from "./index-info.js";
import { errorIn, inGroups, itemsOf, type Noted, textOf, valueIn } from "./notation.js";
import type { Remote } from "./remote.js";
import { countKeys, eachDatabase, indexesOn, isUnknownCommand } from "./target.js";

const KEYS_PER_PAGE = 250;
/** Numbers keep their spelling, and suggestions are understood, whichever server will get them. */
const MODULES = { ...modulesOf("redis"), ...modulesOf("valkey") };

export interface Sample {
  /** Globs. A key is taken if it matches any. */
  readonly patterns: readonly Bytes[];
  readonly limit: number;
}

export type Note = (message: string, context: Context) => void;

/** One page from each node at a time, shuffled together like cards, so that a sample has some of every shard. */
async function* scan(nodes: readonly Remote[], pattern: Bytes): AsyncIterable<Bytes[]> {
  for (let open = nodes.map((node) => ({ node, cursor: "0" })); open.length > 0;) {
    const pages = await Promise.all(
      open.map(async ({ node, cursor }) => {
        const page = await node.ask(["SCAN", cursor, "MATCH", pattern, "COUNT", String(KEYS_PER_PAGE)]);
        const [next, keys] = page as [string, Noted[]];
        return { node, cursor: next, keys: keys.map((key, rank) => ({ key: textOf(key), rank })) };
      }),
    );
    open = pages.filter(({ cursor }) => cursor !== "0");
    const ranked = pages.flatMap(({ keys }) => keys).sort((a, b) => a.rank - b.rank);
    yield ranked.map(({ key }) => key);
  }
}

export class Download {
  readonly copied = { keys: 0, indexes: 0 };
  /** Whether the server kept from us something that it has. */
  wasRefused = false;
  private readonly misfits = new Misfits();
  /** Since Redis 7. Before, a deadline has to be worked out from the time to live. */
  private tellsDeadlines = true;

  constructor(
    private readonly cluster: Cluster,
    private readonly sample: Sample,
    private readonly note: Note,
  ) {}

  /** In batches. A database's indexes come after its keys, and each definition is a batch of its own. */
  async *writes(): AsyncIterable<Write[]> {
    const { cluster } = this;
    this.tellsDeadlines = !isUnknownCommand(errorIn(await cluster.call(["PEXPIRETIME", "key"], "key")) ?? "");
    yield* this.libraries();
    for await (const db of eachDatabase(cluster, (cause) => this.refused("the other databases", cause))) {
      yield* this.keysIn(db);
      yield* this.indexesIn(db);
    }
    for (const context of this.misfits) this.note("Could not copy some keys", context);
  }

  private refused(what: string, cause: string): void {
    this.wasRefused = true;
    this.note("Could not copy", { what: decodeUtf8(what), cause });
  }

  private async *libraries(): AsyncIterable<Write[]> {
    const reply = await this.cluster.call(["FUNCTION", "LIST", "WITHCODE"]);
    const cause = errorIn(reply);
    if (cause && !isUnknownCommand(cause)) this.note("Could not look for function libraries", { cause });
    for (const library of itemsOf(reply) ?? [])
      yield [{ db: 0, argv: ["FUNCTION", "LOAD", "REPLACE", textOf(valueIn(library, "library_code") ?? "")] }];
  }

  private async *keysIn(db: number): AsyncIterable<Write[]> {
    const { cluster, copied } = this;
    const { patterns, limit } = this.sample;
    const total = patterns.includes("*") ? Math.min(limit, copied.keys + (await countKeys(cluster))) : 0;
    const progress = new Progress("Copying", "keys", total);
    // SCAN may give a key twice.
    const seen = new Set<Bytes>();
    try {
      for (const pattern of patterns)
        for await (const page of scan(await cluster.primaries(), pattern)) {
          const keys = page.filter((key) => !seen.has(key) && seen.add(key));
          while (keys.length > 0 && copied.keys < limit)
            yield await this.fetch(db, keys.splice(0, limit - copied.keys));
          if (copied.keys === limit) return;
          progress.show(copied.keys);
        }
    } finally {
      progress.clear();
    }
  }

  private async fetch(db: number, keys: readonly Bytes[]): Promise<Write[]> {
    const { tellsDeadlines } = this;
    const requests = keys.flatMap((key) =>
      ["DUMP", tellsDeadlines ? "PEXPIRETIME" : "PTTL"].map((name) => ({ commands: [[name, key]], key })),
    );
    const origin = tellsDeadlines ? 0 : Date.now();
    return inGroups((await this.cluster.pipeline(requests)).flat(), 2).flatMap(([payload, time], nth) => {
      const key = keys[nth];
      const error = errorIn(payload) ?? errorIn(time);
      this.wasRefused ||= error !== undefined;
      // The key's name in an error would keep the causes apart.
      const value = error ? { cause: error.replace(`'${decodeUtf8(key)}' key`, "key") } : decode(payload, time);
      if (typeof value === "object" && "cause" in value) this.misfits.add(value.cause, key);
      else if (value !== undefined) {
        this.copied.keys++;
        return commandsFor(key, value, time === -1 ? undefined : origin + Number(time)).map((argv) => ({ db, argv }));
      }
      return [];
    });
  }

  private async *indexesIn(db: number): AsyncIterable<Write[]> {
    // An index with a hash tag may be known to one node only.
    const nodes = new Map<Bytes, Remote>();
    try {
      for (const node of await this.cluster.primaries())
        for (const name of await indexesOn(node)) nodes.set(name, node);
    } catch (error) {
      if (!(error instanceof StructuredError && /^NOPERM/.test(String(error.context.cause)))) throw error;
      if (db === 0) this.refused("the indexes", String(error.context.cause));
    }
    for (const [name, node] of nodes) {
      const index = await this.describe(node, db, name);
      if (!index) continue;
      const unknown = unrevealed(index).join(", ");
      this.note("FT.INFO does not reveal all of an index", { index: decodeUtf8(name), unknown });
      this.copied.indexes++;
      yield indexCommands(index).map((argv) => ({ db, argv }));
    }
  }

  private async describe(node: Remote, db: number, name: Bytes): Promise<IndexDefinition | undefined> {
    const info = await node.call(["FT.INFO", name]);
    const cause = errorIn(info);
    if (cause) {
      this.refused(`the index ${name}`, cause);
      return undefined;
    }
    const index = definitionIn(info, db, name);
    if (index.lineage === "valkey") return index;
    // RediSearch shows the indexes of database 0 in every database.
    if (db > 0) return undefined;
    const synonyms = inGroups(itemsOf(await node.call(["FT.SYNDUMP", name])) ?? [], 2);
    return { ...index, synonyms: synonyms.map(([word, ids]) => [textOf(word), (itemsOf(ids) ?? []).map(textOf)]) };
  }
}

/** Nothing stands for a key that has gone since it was listed. */
function decode(payload: Noted, time: Noted): Decoded | Pick<Foreign, "cause"> {
  if (payload === null || time === -2) return undefined;
  try {
    const { body, lineage } = unsealUnchecked(toBuffer(textOf(payload)));
    return restoreValue(body, lineage, MODULES);
  } catch (error) {
    if (error instanceof Malformed) return { cause: `the value is not understood: ${error.message}` };
    throw error;
  }
}
