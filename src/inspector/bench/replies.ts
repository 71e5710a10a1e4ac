// Reads the replies of FT.SEARCH and FT.AGGREGATE: Valkey's flat lists, and Redis's maps.
import type { Bytes } from "../../base/bytes.js";
import { unpack } from "../../base/packed-list.js";
import { isList, isTagged, type Reply } from "../../protocol/reply.js";

export interface ReplyRow {
  readonly key?: Bytes;
  readonly score?: Bytes;
  /** Names and values in turn. */
  readonly content?: Reply;
}

function itemsOf(reply: Reply | undefined): readonly Reply[] | undefined {
  if (reply === undefined || isList(reply)) return reply;
  if (!isTagged(reply)) return undefined;
  return reply.kind === "packed" ? unpack(reply.list) : "items" in reply ? reply.items : undefined;
}

function textOf(reply: Reply): Bytes {
  const items = itemsOf(reply);
  if (items) return `[${items.map(textOf).join(", ")}]`;
  if (isTagged(reply)) return "text" in reply ? reply.text : "(nil)";
  return reply === null ? "(nil)" : String(reply as Bytes | number);
}

function valueIn(map: Reply, name: string): Reply | undefined {
  const items = isTagged(map) && map.kind === "map" ? map.items : [];
  const at = items.findIndex((item, place) => place % 2 === 0 && textOf(item) === name);
  return at < 0 ? undefined : items[at + 1];
}

export function pairsOf({ content }: ReplyRow): [name: Bytes, value: Bytes][] {
  const items = (itemsOf(content) ?? []).map(textOf);
  return items.flatMap((name, at) => (at % 2 === 0 ? [[name, items[at + 1] ?? ""] as [Bytes, Bytes]] : []));
}

export function totalOf(reply: Reply): number | undefined {
  const total = isList(reply) ? reply[0] : valueIn(reply, "total_results");
  return typeof total === "number" ? total : undefined;
}

function rowOfMap(result: Reply): ReplyRow {
  const [key, score] = [valueIn(result, "id"), valueIn(result, "score")];
  return {
    key: typeof key === "string" ? key : undefined,
    // An explained score comes first in a list.
    score: score === undefined ? undefined : textOf(isList(score) ? score[0] : score),
    content: valueIn(result, "extra_attributes"),
  };
}

/** Either keys alone, or rows that each end with their content, and of which a search's begin with the key. */
function rowsOfList([, ...items]: readonly Reply[]): ReplyRow[] {
  if (items.every((item) => typeof item === "string")) return items.map((key) => ({ key }));
  const rows: ReplyRow[] = [];
  let key: Bytes | undefined;
  for (const item of items) {
    if (typeof item === "string") {
      key ??= item;
    } else {
      rows.push({ key, content: item });
      key = undefined;
    }
  }
  return rows;
}

export const rowsOf = (reply: Reply): ReplyRow[] =>
  isList(reply) ? rowsOfList(reply) : (itemsOf(valueIn(reply, "results")) ?? []).map(rowOfMap);
