import type { Handlers } from "../../../execution/handler.js";
import { invalid, laterFeature } from "../../../profiles/redis/arguments.js";
import { indexNamed } from "../../../profiles/redis/state.js";
import { wrongArity } from "../../../protocol/errors.js";
import type { SearchContext } from "../context.js";
import { status } from "../../../protocol/reply.js";
import { ftConfigGet, ftConfigHelp, ftConfigSet } from "./config.js";
import { ftCursor } from "./cursor.js";
import { ftAdd, ftDel, ftGet, ftMGet } from "./documents.js";
import * as indexes from "./indexes.js";
import { ftExplain, ftExplainCli, ftProfile } from "./queries.js";
import { ftSugAdd, ftSugDel, ftSugGet, ftSugLen } from "./suggestions.js";
import { ftDictAdd, ftDictDel, ftDictDump, ftSpellCheck, ftSynDump, ftSynUpdate } from "./words.js";

type Handler = Handlers<SearchContext>[string];
/** The module counts its own arguments. */
type Counted = readonly [handler: Handler, fewest: number, most?: number];

const MANY = Infinity;

const counting =
  (name: string, [handler, fewest, most = fewest]: Counted): Handler =>
  (context, args) => {
    if (args.remaining < fewest || args.remaining > most) throw wrongArity(name);
    return handler(context, args);
  };

const DIRECT: Readonly<Record<string, Counted>> = {
  "FT.CURSOR": [ftCursor, 3, MANY],
  "FT.EXPLAIN": [ftExplain, 2, MANY],
  "FT.EXPLAINCLI": [ftExplainCli, 2, MANY],
  "FT.MGET": [ftMGet, 2, MANY],
  "FT.PROFILE": [ftProfile, 4, MANY],
  "FT.SPELLCHECK": [ftSpellCheck, 2, MANY],
  "FT.SUGADD": [ftSugAdd, 3, 6],
  "FT.SUGDEL": [ftSugDel, 2],
  "FT.SUGGET": [ftSugGet, 2, 9],
  "FT.SUGLEN": [ftSugLen, 1],
  "FT.SYNDUMP": [ftSynDump, 1],
  "FT.DICTDUMP": [ftDictDump, 1],
  "FT.TAGVALS": [indexes.ftTagVals, 2],
  "FT._LIST": [indexes.ftList, 0, 1],
};

/** Redis passes these on to a command of its own, whose name its complaints bear. */
const PASSED_ON: Readonly<Record<string, Counted>> = {
  "FT.ALIASDEL": [indexes.ftAliasDel, 1],
  "FT.DICTADD": [ftDictAdd, 2, MANY],
  "FT.DICTDEL": [ftDictDel, 2, MANY],
  "FT._ALIASDELIFX": [indexes.ftAliasDelIfExists, 1],
  "FT._CREATEIFNX": [indexes.ftCreateIfAbsent, 4, MANY],
  "FT._DROPIFX": [indexes.ifExists(indexes.ftDrop), 1, 2],
  "FT._DROPINDEXIFX": [indexes.ifExists(indexes.ftDropIndex), 1, 2],
};

/** The same, once it has found the index that is named at this place. */
const PASSED_ON_WITH_INDEX: Readonly<Record<string, readonly [place: number, ...Counted]>> = {
  "FT.ADD": [1, ftAdd, 3, MANY],
  "FT.ALIASADD": [2, indexes.addingAlias("new"), 2],
  "FT.ALIASUPDATE": [2, indexes.addingAlias("anywhere"), 2],
  "FT.ALTER": [1, indexes.altering(false), 4, MANY],
  "FT.DEL": [1, ftDel, 2, 3],
  "FT.DROP": [1, indexes.ftDrop, 1, 2],
  "FT.DROPINDEX": [1, indexes.ftDropIndex, 1, 2],
  "FT.GET": [1, ftGet, 2],
  "FT.SYNUPDATE": [1, ftSynUpdate, 3, MANY],
  "FT._ALIASADDIFNX": [2, indexes.addingAlias("here"), 2],
  "FT._ALTERIFNX": [1, indexes.altering(true), 4, MANY],
};

function withIndex(name: string, [place, ...counted]: readonly [number, ...Counted]): Handler {
  const passOn = counting(`_${name}`, counted);
  return (context, args) => {
    if (args.remaining < place) throw wrongArity(name);
    indexNamed(context, args.argv[place]);
    return passOn(context, args);
  };
}

const handlersOf = <T>(
  table: Readonly<Record<string, T>>,
  adapt: (name: string, entry: T) => Handler,
): Handlers<SearchContext> =>
  Object.fromEntries(Object.entries(table).map(([name, entry]) => [name, adapt(name, entry)]));

const refusing =
  (error: () => Error): Handler =>
  () => {
    throw error();
  };

const configHandlers = (command: string): Handlers<SearchContext> => ({
  [command]: counting(command, [() => status("No such configuration action"), 2, MANY]),
  [`${command} GET`]: counting(command, [ftConfigGet, 1, MANY]),
  [`${command} HELP`]: counting(command, [ftConfigHelp, 1, MANY]),
  [`${command} SET`]: counting(command, [ftConfigSet, 1, MANY]),
});

/** What only Redis has, and its own forms of FT.DROPINDEX and FT._LIST. */
export const redisSearchHandlers: Handlers<SearchContext> = {
  ...handlersOf(DIRECT, counting),
  ...handlersOf(PASSED_ON, (name, counted) => counting(`_${name}`, counted)),
  ...handlersOf(PASSED_ON_WITH_INDEX, withIndex),
  ...configHandlers("FT.CONFIG"),
  ...configHandlers("_FT.CONFIG"),
  "FT.SYNADD": refusing(() => invalid("No longer supported, use FT.SYNUPDATE")),
  "FT.HYBRID": refusing(() => laterFeature("FT.HYBRID", "8.4")),
};
