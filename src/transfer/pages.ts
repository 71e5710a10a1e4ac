// The replies of FT.SEARCH and FT.AGGREGATE, in either protocol, as rows.
import { inGroups, inside, isArray, itemsOf, type Noted, valueIn } from "./notation.js";
import { spell, spellPairs } from "./order.js";

export interface Row {
  /** A row of FT.AGGREGATE has none. */
  readonly key?: Noted;
  readonly score?: Noted;
  /** Names and values in turn. */
  readonly fields: readonly Noted[];
  /** The spelling of all else: payloads, sort keys, and the way in which it has no fields. */
  readonly rest: string;
}

export interface Page {
  readonly total: Noted | undefined;
  /** The spelling of what stands around the rows. */
  readonly frame: string;
  readonly rows: readonly Row[];
}

const without = (map: Noted, ...names: string[]): Noted[] =>
  inGroups(itemsOf(map) ?? [], 2)
    .filter(([name]) => !names.some((other) => other === (inside("+", name) ?? name)))
    .flat();

/** Redis's shape under RESP3. */
function pageOfMap(reply: Noted): Page {
  const rows = (itemsOf(valueIn(reply, "results")) ?? []).map((result) => {
    const fields = valueIn(result, "extra_attributes");
    const rest =
      spellPairs(without(result, "id", "score", "extra_attributes")) + (itemsOf(fields) ? "" : spell(fields));
    return { key: valueIn(result, "id"), score: valueIn(result, "score"), fields: itemsOf(fields) ?? [], rest };
  });
  return { total: valueIn(reply, "total_results"), frame: spellPairs(without(reply, "results")), rows };
}

export function searchPage(reply: Noted, options: readonly string[]): Page {
  if (!isArray(reply)) return pageOfMap(reply);
  const [total, ...items] = reply;
  const hasScores = options.includes("WITHSCORES");
  const extras = ["WITHPAYLOADS", "WITHSORTKEYS"].filter((option) => options.includes(option)).length;
  // A hit is its key, whatever WITHSCORES and its like add, and its content unless there is none.
  const firstContent = items.findIndex((item, at) => isArray(item) && !(hasScores && at === 1));
  const rows = inGroups(items, firstContent + 1 || 1 + Number(hasScores) + extras).map(([key, ...others]) => {
    const score = hasScores ? others.shift() : undefined;
    const fields = isArray(others.at(-1)) ? (others.pop() as Noted[]) : undefined;
    return { key, score, fields: fields ?? [], rest: spell(others) + (fields ? "" : " no content") };
  });
  return { total, frame: spell(total), rows };
}

export function aggregatePage(reply: Noted): Page {
  if (!isArray(reply)) return pageOfMap(reply);
  const [total, ...items] = reply;
  const rows = items.map((row) => (isArray(row) ? { fields: row, rest: "" } : { fields: [], rest: spell(row) }));
  return { total, frame: spell(total), rows };
}
