// Spellings of a reply that are equal exactly if the replies are, up to an order that the server leaves undefined.
import { inGroups, inside, isArray, itemsOf, type Noted } from "./notation.js";

/** RESP3's maps and sets have no order, wherever they stand. */
export function spell(reply: Noted | undefined): string {
  if (isArray(reply)) return `[${reply.map(spell).join()}]`;
  const [map, set] = [inside("%", reply), inside("~", reply)];
  if (map) return `%${spellPairs(map)}`;
  return set ? `~${spellBag(set)}` : JSON.stringify(reply);
}

export const spellBag = (reply: Noted | undefined): string =>
  isArray(reply) ? `[${reply.map(spell).sort().join()}]` : spell(reply);

/** For a reply in which no list, at any depth, has an order that matters. */
export function spellNestedBags(reply: Noted): string {
  const items = itemsOf(reply);
  return items ? `[${items.map(spellNestedBags).sort().join()}]` : spell(reply);
}

export function spellPairs(reply: Noted | undefined, spellValue = spell): string {
  if (!isArray(reply)) return spell(reply);
  const pairs = inGroups(reply, 2).map(([name, value]) => `${spell(name)}:${spellValue(value)}`);
  return `{${pairs.sort().join()}}`;
}

const JSON_GET_OPTION = /^(INDENT|NEWLINE|SPACE|FORMAT)$/i;

/** RedisJSON answers a JSON.GET of several paths with an object whose members are in no order. */
export function spellByPath(words: readonly string[], reply: Noted): string {
  let [paths, newline] = [0, ""];
  for (let at = 2; at < words.length; at++) {
    if (/^NEWLINE$/i.test(words[at])) newline = words[at + 1] ?? "";
    if (JSON_GET_OPTION.test(words[at])) at++;
    else if (!/^NOESCAPE$/i.test(words[at])) paths++;
  }
  if (typeof reply !== "string" || paths < 2) return spell(reply);
  const members = [""];
  let depth = 0;
  for (const token of reply.slice(1, -1 - newline.length).match(/"(?:\\.|[^"\\])*"|./gs) ?? []) {
    depth += Number(token === "[" || token === "{") - Number(token === "]" || token === "}");
    if (token === "," && depth === 0) members.push("");
    else members[members.length - 1] += token;
  }
  return members.sort().join();
}
