import search from "../../../commands/search.json" with { type: "json" };
import type { Family } from "../family.js";
import { ftCreate, ftDropIndex, ftInfo, ftList } from "./indexes.js";
import { ftSearch } from "./search.js";

export const searchFamilies: readonly Family[] = [
  {
    spec: search,
    handlers: {
      "FT.CREATE": ftCreate,
      "FT.DROPINDEX": ftDropIndex,
      "FT.INFO": ftInfo,
      "FT._LIST": ftList,
      "FT.SEARCH": ftSearch,
    },
  },
];
