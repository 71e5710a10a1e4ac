import type { Handlers } from "../../execution/handler.js";
import { ftAggregate } from "./aggregate.js";
import type { SearchContext } from "./context.js";
import { ftCreate, ftDebug, ftDropIndex, ftInfo, ftList } from "./indexes.js";
import { ftSearch } from "./search.js";

export const searchHandlers: Handlers<SearchContext> = {
  "FT.AGGREGATE": ftAggregate,
  "FT.CREATE": ftCreate,
  "FT.DROPINDEX": ftDropIndex,
  "FT.INFO": ftInfo,
  "FT._DEBUG": ftDebug,
  "FT._LIST": ftList,
  "FT.SEARCH": ftSearch,
};
