// The rows of FT.SEARCH and FT.AGGREGATE as replies.
import { type Bytes, upToNul } from "../../base/bytes.js";
import { spellInFull } from "../../json/spelling.js";
import { REDIS_COMPACT, stringify } from "../../json/stringify.js";
import { isArray, isObject, type JsonValue } from "../../json/value.js";
import { map, type ProtocolVersion, type Reply, status } from "../../protocol/reply.js";
import { isList, isNil, type Row, unwrapped, type Value } from "../../search/aggregate/value.js";
import { formatSignificant } from "../../search/number-format.js";
import type { Properties } from "./aggregate/properties.js";
import { toText } from "./aggregate/values.js";
import { scalarOf, Selection } from "./indexing/paths.js";
import type { Explanation, Scores } from "./query/scores.js";
import { line, named, real } from "./replies.js";
import { type Request, selectsAll } from "./request/request.js";
import type { RedisSchema } from "./schema.js";

const expandedJson = (json: JsonValue): Reply =>
  isArray(json)
    ? json.map(expandedJson)
    : isObject(json)
      ? map([...json].flatMap(([name, member]) => [name, expandedJson(member)]))
      : expanded(scalarOf(json));

function expanded(value: Value): Reply {
  if (isList(value)) return value.map(expanded);
  if (value instanceof Selection) return value.values.map(expandedJson);
  const inner = unwrapped(value) as number | Bytes | null;
  return typeof inner !== "number"
    ? inner
    : Number.isInteger(inner) && Math.abs(inner) < 2 ** 63
      ? BigInt(inner)
      : real(inner);
}

function spelled(value: Value): Reply {
  if (typeof value === "string") return value;
  if (value instanceof Selection) return stringify([...value.values], REDIS_COMPACT);
  return isNil(value) ? null : isList(value) ? value.map(spelled) : toText(value);
}

const explanationReply = (explanation: Explanation): Reply =>
  typeof explanation === "string"
    ? line(explanation)
    : [explanationReply(explanation[0]), explanation[1].map(explanationReply)];

export function scoreReply({ withScores, explainsScores }: Request, scores: Scores, doc: number): Reply | undefined {
  if (!withScores) return undefined;
  const score = real(scores.of(doc));
  return explainsScores ? [score, explanationReply(scores.explain(doc))] : score;
}

export function sortKeyReply(value: Value): Reply {
  const key = unwrapped(value);
  if (typeof key !== "number") return typeof key === "string" ? `$${upToNul(key)}` : null;
  return `#${key === 0 || !Number.isFinite(key) ? formatSignificant(key, 17) : spellInFull(key)}`;
}

/** Turns the rows of one request into names and values. */
export class RowWriter {
  private readonly hidden: readonly (Bytes | undefined)[];
  private readonly shown: (readonly [name: Bytes, slot: number])[] = [];
  /** The other fields of hashes are listed in the order in which the reply first met them. */
  private readonly ranks = new Map<Bytes, number>();
  private readonly write: (value: Value) => Reply;

  constructor(
    { languageField, scoreField, payloadField }: RedisSchema,
    private readonly properties: Properties,
    request: Request,
  ) {
    const { returned, expands } = request;
    this.hidden = [languageField, scoreField, payloadField].filter((name) => name !== undefined);
    for (const [name, { slot }] of properties.byName)
      if (!this.hidden.includes(name) && (!returned || returned.some((one) => one.name === name)))
        this.shown.push([name, slot]);
    // The whole of a JSON document gets its place only when the first is loaded.
    if (!returned) this.shown.sort(([a], [b]) => Number(a === "$") - Number(b === "$"));
    this.write = expands
      ? expanded
      : selectsAll(request)
        ? spelled
        : (value) => spelled(value instanceof Selection ? value.inner : value);
  }

  /** Whether a row is a whole hash, with nothing added or left out. */
  get showsContentAlone(): boolean {
    const { contentSlot, byName } = this.properties;
    return contentSlot !== undefined && byName.size === 0 && this.hidden.length === 0;
  }

  /** `edit` may put another text in the place of a field's. */
  pairsOf(row: Row, edit?: (name: Bytes, text: Bytes) => Bytes): Reply[] {
    const pairs: Reply[] = [];
    for (const [name, slot] of this.shown) {
      const value = row[slot];
      if (value !== undefined)
        pairs.push(name, edit && typeof value === "string" ? edit(name, value) : this.write(value));
    }
    const { contentSlot } = this.properties;
    if (contentSlot === undefined) return pairs;
    const content = row[contentSlot] as Bytes[];
    for (const at of this.placesIn(content))
      pairs.push(content[at], edit ? edit(content[at], content[at + 1]) : content[at + 1]);
    return pairs;
  }

  private placesIn(content: readonly Bytes[]): number[] {
    const { ranks, hidden, properties } = this;
    const places: number[] = [];
    let [highest, isInOrder] = [-1, true];
    for (let at = 0; at < content.length; at += 2) {
      const name = content[at];
      let rank = ranks.get(name);
      if (rank === undefined)
        ranks.set(name, (rank = properties.byName.has(name) || hidden.includes(name) ? -1 : ranks.size));
      if (rank < 0) continue;
      isInOrder &&= rank > highest;
      highest = rank;
      places.push(at);
    }
    return isInOrder ? places : places.sort((a, b) => (ranks.get(content[a]) ?? 0) - (ranks.get(content[b]) ?? 0));
  }
}

/** What the reply says of one row. A part that was not asked for is undefined. */
export interface Result {
  readonly id?: Bytes;
  readonly score?: Reply;
  readonly rawId?: number;
  readonly payload?: Bytes | null;
  readonly sortKey?: Reply;
  readonly content?: Reply;
}

const RESULT_NAMES = ["id", "score", "id", "payload", "sortkey", "extra_attributes"].map(status);

const partsOf = ({ id, score, rawId, payload, sortKey, content }: Result): (Reply | undefined)[] => [
  id,
  score,
  rawId,
  payload,
  sortKey,
  content,
];

export function resultsReply(
  protocol: ProtocolVersion,
  { expands }: Request,
  total: number,
  results: readonly Result[],
  warnings: readonly Bytes[],
): Reply {
  if (protocol === 2) {
    const items: Reply[] = [total];
    for (const result of results) for (const part of partsOf(result)) if (part !== undefined) items.push(part);
    return items;
  }
  const mapOf = (result: Result): Reply =>
    map([
      ...partsOf(result).flatMap((part, at) => (part === undefined ? [] : [RESULT_NAMES[at], part])),
      status("values"),
      [],
    ]);
  const format = status(expands ? "EXPAND" : "STRING");
  return named({
    attributes: [],
    format,
    results: results.map(mapOf),
    total_results: total,
    warning: warnings.map(status),
  });
}

const ROWS_BY_DEFAULT = 10;

/** Without a count, Redis reports what it has read of the page. */
export function totalOf({ skipsCount, arrangement }: Request, read: number): number {
  if (!skipsCount) return read;
  const { offset, limit } = arrangement?.isPaged ? arrangement : { offset: 0, limit: ROWS_BY_DEFAULT };
  return Math.min(Math.max(0, read - offset), limit);
}
