import { type Bytes, compareBytes } from "../../../base/bytes.js";
import type { Outcome } from "../../../execution/handler.js";
import { invalid } from "../../../profiles/redis/arguments.js";
import { parseAddedFields } from "../../../profiles/redis/create.js";
import { line } from "../../../profiles/redis/replies.js";
import { findIndex, indexNamed, stateOf } from "../../../profiles/redis/state.js";
import type { ArgReader } from "../../../protocol/args.js";
import { OK, type Reply, set } from "../../../protocol/reply.js";
import type { SearchContext } from "../context.js";
import { ftCreate, okAfterBackfill } from "../indexes.js";

type Handler = (context: SearchContext, args: ArgReader) => Outcome;

export function ftList({ search, shuffle, keyspace }: SearchContext): Reply {
  keyspace.expireDue();
  const names = search.catalog.in(keyspace.databases[0]).map((index) => line(index.schema.name));
  return set(shuffle?.(names) ?? names);
}

export const ftCreateIfAbsent: Handler = (context, args) =>
  context.search.catalog.find(context.db, args.peek() as Bytes) ? OK : ftCreate(context, args);

/** `option` reverses what the command does with the keys. */
const dropping =
  (deletesKeys: boolean, option: string): Handler =>
  (context, args) => {
    const index = indexNamed(context, args.next());
    const isReversed = args.accept(option);
    const keepsKeys = args.accept("_FORCEKEEPDOCS");
    if (!args.done) throw invalid("Unknown argument");
    stateOf(context.search).drop(index, !keepsKeys && deletesKeys !== isReversed);
    return OK;
  };

export const ftDropIndex = dropping(false, "DD");
export const ftDrop = dropping(true, "KEEPDOCS");

export const ifExists =
  (handler: Handler): Handler =>
  (context, args) =>
    findIndex(context, args.peek() as Bytes) ? handler(context, args) : OK;

export const altering =
  (mayExist: boolean): Handler =>
  (context, args) => {
    const index = indexNamed(context, args.next());
    const skipsScan = args.accept("SKIPINITIALSCAN");
    if (!args.accept("SCHEMA")) throw invalid("ALTER must be followed by SCHEMA");
    if (!args.accept("ADD")) throw invalid("Unknown action passed to ALTER SCHEMA");
    if (args.done) throw invalid("No fields provided");
    if (mayExist && index.field(args.peek() as Bytes)) return OK;
    index.extend(parseAddedFields(index.schema, args));
    if (skipsScan) return OK;
    context.search.catalog.rescan(index);
    return okAfterBackfill(context, index);
  };

/** Where the alias may be already. */
export const addingAlias =
  (tolerated: "new" | "here" | "anywhere"): Handler =>
  (context, args) => {
    const { db, search } = context;
    const [alias, name] = args.take(2);
    const index = indexNamed(context, name);
    if (index.schema.name !== name) throw invalid("Unknown index name (or name is an alias itself)");
    if (search.catalog.find(db, alias))
      throw invalid(
        tolerated === "anywhere"
          ? "Alias does not belong to provided spec"
          : "Alias conflicts with an existing index name",
      );
    const holder = stateOf(search).aliased(db, alias);
    if (holder && tolerated !== "anywhere" && (tolerated === "new" || holder !== index))
      throw invalid("Alias already exists");
    holder?.aliases.delete(alias);
    index.aliases.add(alias);
    return OK;
  };

export const ftAliasDel: Handler = (context, args) => {
  const alias = args.next();
  const index = indexNamed(context, alias, "Alias does not exist");
  if (!index.aliases.delete(alias)) throw invalid("Alias does not belong to provided spec");
  return OK;
};

export const ftAliasDelIfExists = ifExists(ftAliasDel);

export function ftTagVals(context: SearchContext, args: ArgReader): Reply {
  context.keyspace.expireDue();
  const index = indexNamed(context, args.next());
  const field = index.definitionOf(args.next());
  if (!field) throw invalid("No such field");
  if (field.type !== "TAG") throw invalid("Not a tag field");
  index.garbage.collectIfDue();
  const values = field.searchable ? index.structureOf(field).census.counted().sort(compareBytes) : [];
  return set(context.shuffle?.(values) ?? values);
}
