import spec from "../../../../commands/search-redis.json" with { type: "json" };
import type { Family } from "../../../execution/family.js";
import { ftConfigGet, ftConfigSet } from "./config.js";
import * as indexes from "./indexes.js";
import { ftSugAdd, ftSugDel, ftSugGet, ftSugLen } from "./suggestions.js";
import { ftDictAdd, ftDictDel, ftDictDump, ftSpellCheck, ftSynDump, ftSynUpdate } from "./words.js";

/** What only Redis has, and its own forms of FT.DROPINDEX and FT._LIST. */
export const redisSearchFamily: Family = {
  spec,
  handlers: {
    "FT.ALIASADD": indexes.ftAliasAdd,
    "FT.ALIASDEL": indexes.ftAliasDel,
    "FT.ALIASUPDATE": indexes.ftAliasUpdate,
    "FT.ALTER": indexes.ftAlter,
    "FT.CONFIG GET": ftConfigGet,
    "FT.CONFIG SET": ftConfigSet,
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
  },
};
