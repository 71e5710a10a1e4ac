import search from "../../../commands/search.json" with { type: "json" };
import type { Family } from "../../execution/family.js";
import { ftAggregate } from "./aggregate.js";
import { ftCursor } from "./cursor.js";
import { ftCreate, ftDropIndex, ftInfo, ftList } from "./indexes.js";
import { redisSearchFamily } from "./redis/index.js";
import { ftSearch } from "./search.js";

export const searchFamilies: readonly Family[] = [
  {
    spec: search,
    handlers: {
      "FT.AGGREGATE": ftAggregate,
      "FT.CREATE": ftCreate,
      "FT.CURSOR": ftCursor,
      "FT.DROPINDEX": ftDropIndex,
      "FT.INFO": ftInfo,
      "FT._LIST": ftList,
      "FT.SEARCH": ftSearch,
    },
  },
  redisSearchFamily,
];
