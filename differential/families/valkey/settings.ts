// The module's settings: their ranges, and the limits that they put on commands.
import type { Command } from "../../case.js";
import { cmd, words } from "../../drawing/command.js";
import type { Dice } from "../../drawing/dice.js";

const LIMITS: Readonly<Record<string, string>> = {
  "emulate-release": "1.0.0 1.2.0 1.2.1",
  "fuzzy-max-distance": "1 2 4",
  "max-vector-attributes": "2 50",
  "max-indexes": "2 3 10",
  "max-numeric-field-length": "1 128",
  "max-prefixes": "1 2 16",
  "max-search-result-fields-count": "2 7 500",
  "max-search-result-record-size": "100 140 9000",
  "max-tag-field-length": "1 256",
  "max-vector-dimensions": "4 32768",
  "max-vector-ef-construction": "100 4096",
  "max-vector-ef-runtime": "20 4096",
  "max-vector-knn": "4 50 1000",
  "max-vector-m": "8 64",
  "proximity-inorder-compat-mode": "yes no",
  "query-string-bytes": "40 10240",
  "query-string-depth": "1 2 3 1000",
  "query-string-terms-count": "2 5 16",
  "search-result-buffer-multiplier": "1 1.5 3",
  "tag-min-prefix-length": "0 1 2 3",
};
const OTHERS = words(
  "max-attributes hnsw-block-size ft-info-timeout-ms rdb-write-v2 high-priority-weight enable-partial-results nothing",
);
const REFUSED = ["-1", "x", "", "1.5", "99999999999", "9.9.9", "1.2"];

export function* drawSetting(dice: Dice): Generator<Command> {
  const name = dice.mostly(Object.keys(LIMITS), OTHERS);
  yield cmd`CONFIG SET ${`search.${name}`} ${dice.mostly(words(LIMITS[name] ?? "100 yes no"), REFUSED, 0.15)}`;
  yield cmd`CONFIG GET ${`search.${name}`}`;
}
