// Spellings of a reply that are equal exactly if the replies are, up to an order that the server leaves undefined.
import { inGroups, inside, isArray, type Noted } from "./notation.js";

/** RESP3's maps and sets have no order, wherever they stand. */
export function spell(reply: Noted | undefined): string {
  if (isArray(reply)) return `[${reply.map(spell).join()}]`;
  const [map, set] = [inside("%", reply), inside("~", reply)];
  if (map) return `%${spellPairs(map)}`;
  return set ? `~${spellBag(set)}` : JSON.stringify(reply);
}

export const spellBag = (reply: Noted | undefined): string =>
  isArray(reply) ? `[${reply.map(spell).sort().join()}]` : spell(reply);

export function spellPairs(reply: Noted | undefined, spellValue = spell): string {
  if (!isArray(reply)) return spell(reply);
  const pairs = inGroups(reply, 2).map(([name, value]) => `${spell(name)}:${spellValue(value)}`);
  return `{${pairs.sort().join()}}`;
}
