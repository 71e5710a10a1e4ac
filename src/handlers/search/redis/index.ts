import type { Handlers } from "../../../execution/handler.js";
import type { SearchContext } from "../context.js";
import { ftConfigGet, ftConfigSet } from "./config.js";
import { ftCursor } from "./cursor.js";
import * as indexes from "./indexes.js";
import { ftSugAdd, ftSugDel, ftSugGet, ftSugLen } from "./suggestions.js";
import { ftDictAdd, ftDictDel, ftDictDump, ftSpellCheck, ftSynDump, ftSynUpdate } from "./words.js";

/** What only Redis has, and its own forms of FT.DROPINDEX and FT._LIST. */
export const redisSearchHandlers: Handlers<SearchContext> = {
  "FT.ALIASADD": indexes.ftAliasAdd,
  "FT.ALIASDEL": indexes.ftAliasDel,
  "FT.ALIASUPDATE": indexes.ftAliasUpdate,
  "FT.ALTER": indexes.ftAlter,
  "FT.CONFIG GET": ftConfigGet,
  "FT.CONFIG SET": ftConfigSet,
  "FT.CURSOR": ftCursor,
  "FT.DICTADD": ftDictAdd,
  "FT.DICTDEL": ftDictDel,
  "FT.DICTDUMP": ftDictDump,
  "FT.DROP": indexes.ftDrop,
  "FT.DROPINDEX": indexes.ftDropIndex,
  "FT.EXPLAIN": indexes.ftExplain,
  "FT.EXPLAINCLI": indexes.ftExplainCli,
  "FT.SPELLCHECK": ftSpellCheck,
  "FT.SUGADD": ftSugAdd,
  "FT.SUGDEL": ftSugDel,
  "FT.SUGGET": ftSugGet,
  "FT.SUGLEN": ftSugLen,
  "FT.SYNDUMP": ftSynDump,
  "FT.SYNUPDATE": ftSynUpdate,
  "FT.TAGVALS": indexes.ftTagVals,
  "FT._LIST": indexes.ftList,
};
