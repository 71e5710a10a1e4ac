import type { Bytes } from "../../../base/bytes.js";
import type { ArgReader } from "../../../protocol/args.js";
import { wrongArity } from "../../../protocol/errors.js";
import { OK, type Reply, set, status } from "../../../protocol/reply.js";
import { invalid } from "../../../profiles/redis/arguments.js";
import { parseAddedFields } from "../../../profiles/redis/create.js";
import type { RedisIndex } from "../../../profiles/redis/indexing/redis-index.js";
import { explain } from "../../../profiles/redis/query/explain.js";
import { readSearch } from "../../../profiles/redis/search/request.js";
import { indexNamed, stateOf } from "../../../profiles/redis/state.js";
import type { Outcome } from "../../../execution/handler.js";
import { okAfterBackfill } from "../indexes.js";
import type { SearchContext } from "../context.js";

export function ftList({ db, search, shuffle }: SearchContext, args: ArgReader): Reply {
  if (args.remaining > 1) throw wrongArity("FT._LIST");
  const names = search.catalog.in(db).map((index) => status(index.schema.name));
  return set(shuffle?.(names) ?? names);
}

function drop({ db, search }: SearchContext, index: RedisIndex, deletesKeys: boolean): Reply {
  const { documents } = index;
  search.catalog.remove(index);
  if (deletesKeys)
    for (let doc = 0; doc < documents.idLimit; doc++) if (documents.isLive(doc)) db.remove(documents.keyOf(doc));
  return OK;
}

/** Whether the one option that a command has was given. */
function readOption(args: ArgReader, keyword: string): boolean {
  if (args.remaining > 1) throw wrongArity(args.argv[0].toUpperCase());
  const given = args.accept(keyword);
  // Clients send an empty argument for the option left out.
  if (!args.done && args.next() !== "") throw invalid("Unknown argument");
  return given;
}

export const ftDropIndex = (context: SearchContext, args: ArgReader): Reply =>
  drop(context, indexNamed(context, args.next()), readOption(args, "DD"));

export const ftDrop = (context: SearchContext, args: ArgReader): Reply =>
  drop(context, indexNamed(context, args.next()), !readOption(args, "KEEPDOCS"));

export function ftAlter(context: SearchContext, args: ArgReader): Outcome {
  const index = indexNamed(context, args.next());
  const skipsScan = args.accept("SKIPINITIALSCAN");
  if (!args.accept("SCHEMA")) throw invalid("ALTER must be followed by SCHEMA");
  if (!args.accept("ADD")) throw invalid("Unknown action passed to ALTER SCHEMA");
  if (args.done) throw invalid("No fields provided");
  index.extend(parseAddedFields(index.schema, args));
  if (skipsScan) return OK;
  context.search.catalog.rescan(index);
  return okAfterBackfill(context, index);
}

function addAlias(context: SearchContext, args: ArgReader, mayMove: boolean): Reply {
  const { db, search } = context;
  const alias = args.next();
  const name = args.next();
  const index = indexNamed(context, name);
  if (index.schema.name !== name) throw invalid("Unknown index name (or name is an alias itself)");
  if (search.catalog.find(db, alias)) throw invalid("Alias conflicts with an existing index name");
  const holder = stateOf(search).aliased(db, alias);
  if (holder && !mayMove) throw invalid("Alias already exists");
  holder?.aliases.delete(alias);
  index.aliases.add(alias);
  return OK;
}

export const ftAliasAdd = (context: SearchContext, args: ArgReader): Reply => addAlias(context, args, false);
export const ftAliasUpdate = (context: SearchContext, args: ArgReader): Reply => addAlias(context, args, true);

export function ftAliasDel({ db, search }: SearchContext, args: ArgReader): Reply {
  const alias = args.next();
  if (!stateOf(search).aliased(db, alias)?.aliases.delete(alias)) throw invalid("Alias does not exist");
  return OK;
}

export function ftTagVals(context: SearchContext, args: ArgReader): Reply {
  context.keyspace.expireDue();
  const index = indexNamed(context, args.next());
  const field = index.definitionOf(args.next());
  if (!field) throw invalid("No such field");
  if (field.type !== "TAG") throw invalid("Not a tag field");
  const { tags } = index.structureOf(field);
  const values = field.searchable ? tags.withPrefix("").map((id) => tags.termOf(id)) : [];
  return set(context.shuffle?.(values) ?? values);
}

function explanation(context: SearchContext, args: ArgReader): Bytes[] {
  const index = indexNamed(context, args.next());
  return [...explain(index, readSearch(index, args, stateOf(context.search).config.values).query), ""];
}

export const ftExplain = (context: SearchContext, args: ArgReader): Reply => explanation(context, args).join("\n");
export const ftExplainCli = (context: SearchContext, args: ArgReader): Reply => explanation(context, args).map(status);
