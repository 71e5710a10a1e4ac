import type { Page } from "../../../search/query/ordering.js";
import { type Matches, narrowed } from "../query/execute.js";
import type { Accepted } from "../request/accept.js";

/**
 * Those of all matches that can reach the page. A range gives its matches in ascending order, so if it is sorted by
 * its own field they are the ones at one end, and those that tie with them.
 */
export function contendersAmong(matches: Matches, { index, request, query }: Accepted, page: Page): Matches {
  const { root, knn } = query;
  const sortKey = request.arrangement?.keys?.[0];
  const field = sortKey && index.field(sortKey.name);
  if (knn || root.kind !== "range" || !sortKey || field?.definition !== root.field) return matches;
  const numbers = index.structureOf(root.field);
  if (numbers.hasLists || !index.holdsPlainly(field) || page.count === 0) return matches;

  const { docs } = matches;
  const docAt = (place: number): number => docs[sortKey.descending ? docs.length - 1 - place : place];
  const contenders: number[] = [];
  for (let place = 0; place < docs.length; place++) {
    const isBeyond = place >= page.offset + page.count;
    if (isBeyond && numbers.valueOf(docAt(place)) !== numbers.valueOf(docAt(place - 1))) break;
    contenders.push(docAt(place));
  }
  return narrowed(matches, contenders);
}
