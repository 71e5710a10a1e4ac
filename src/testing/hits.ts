import { type Bytes, compareBytes, decodeUtf8, toBuffer } from "../base/bytes.js";
import { LockedWork, type Work } from "../base/slices.js";
import { Hash } from "../keyspace/hash.js";
import { stringify } from "../json/stringify.js";
import type { Document } from "../search/documents.js";
import { reclaimingLists } from "../search/query/doc-list.js";
import { defaultQueryOptions } from "../search/query/query.js";
import type { SearchIndex } from "../search/search-index.js";
import type { Hit, HitOptions } from "./api.js";
import { uncapped } from "./uncapped.js";
import { checkOptions, fromBytes, toBytes } from "./values.js";
import type { SearchModule } from "../profiles/module.js";
import type { Profile } from "../profiles/profile.js";
import type { Database } from "../keyspace/database.js";

interface Parts {
  readonly search: SearchModule;
  readonly profile: Profile;
  expireDue(): void;
}

/** Hits are ordered by this, so a continuation needs no state on the server and outlasts any write. */
interface Place {
  readonly distance: number | undefined;
  readonly key: Bytes;
}

const comparePlaces = (a: Place, b: Place): number =>
  (a.distance ?? 0) - (b.distance ?? 0) || compareBytes(a.key, b.key);

const continuationOf = ({ distance = 0, key }: Place): string => toBuffer(`${distance} ${key}`).toString("base64url");

function placeOf(continuation: string): Place {
  const [, distance, key] = /^(\S+) (.*)$/s.exec(Buffer.from(continuation, "base64url").toString("latin1")) ?? [];
  if (key === undefined || String(Number(distance)) !== distance) throw new Error("not the continuation of a hit");
  return { distance: Number(distance), key };
}

function fieldsOf(document: Document): Hit["fields"] {
  if (!(document instanceof Hash)) return { $: decodeUtf8(stringify(document.root)) };
  return Object.fromEntries(document.names().map((name) => [decodeUtf8(name), fromBytes(document.get(name) ?? "")]));
}

function* findPlaces(parts: Parts, index: SearchIndex, text: string, params: HitOptions["params"]): Work<Place[]> {
  const search = uncapped(parts.search, () => {});
  const options = { ...defaultQueryOptions(), dialect: 2 };
  for (const [name, value] of Object.entries(params ?? {})) options.parameters.set(toBytes(name), toBytes(value));
  const query = parts.profile.parseQuery(search, index, toBytes(text), options);
  const { docs, distances } = yield* parts.profile.findMatches(search, index, query);
  return Array.from(docs, (doc) => ({ distance: distances?.get(doc), key: index.documents.keyOf(doc) }));
}

/** The keys that match at the start, each with what it holds when its turn comes. One that has gone is left out. */
export async function* hits(
  parts: Parts,
  db: Database,
  name: string,
  query: string,
  options: HitOptions,
): AsyncGenerator<Hit> {
  checkOptions("the options of hits", options, ["params", "after"]);
  const after = options.after === undefined ? undefined : placeOf(options.after);
  parts.expireDue();
  const index = parts.search.requireIndex(db, toBytes(name));
  const finding = new LockedWork(reclaimingLists(findPlaces(parts, index, query, options.params)), index.lock, "read");
  const places = (await finding.runInSlices()).filter((place) => !after || comparePlaces(place, after) > 0);
  for (const place of places.sort(comparePlaces)) {
    const { key, distance } = place;
    const doc = index.documents.idOf(key);
    if (doc === undefined || index.db.peek(key) === undefined) continue;
    const fields = fieldsOf(index.documents.valueOf(doc));
    yield {
      key: decodeUtf8(key),
      fields,
      ...(distance !== undefined && { distance }),
      continuation: continuationOf(place),
    };
  }
}
