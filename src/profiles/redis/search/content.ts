import type { Bytes } from "../../../base/bytes.js";
import { Hash } from "../../../keyspace/hash.js";
import { stringify } from "../../../json/stringify.js";
import { map, type Reply } from "../../../protocol/reply.js";
import {
  fieldLoader,
  KEY_NAME,
  keyLoader,
  type Loader,
  lookUp,
  pathLoader,
} from "../../../search/aggregate/loading.js";
import type { Value } from "../../../search/aggregate/value.js";
import { lowerCase } from "../../../search/analysis/case-folding.js";
import { toText } from "../aggregate/values.js";
import { invalid } from "../arguments.js";
import { itemsReader, selectorOf, Unfit } from "../indexing/values.js";
import type { Matches } from "../query/execute.js";
import type { Query } from "../query/query.js";
import type { RedisField } from "../schema.js";
import { type Highlight, highlighted, hitsIn, opening, summarized, type Summary } from "./excerpts.js";
import type { SearchRequest } from "./request.js";

/** Reads from the matched documents what FT.SEARCH sorts by and returns. */
export class Content {
  /** By the name in the reply. They come before the rest of a whole key, and in place of its fields of that name. */
  private readonly loaders = new Map<Bytes, Loader>();

  constructor(
    private readonly request: SearchRequest,
    private readonly query: Query,
    private readonly matches: Matches,
  ) {
    const { returned, sortBy, index } = request;
    const leading = sortBy ? [...query.distanceAliases, sortBy.name] : query.distanceAliases;
    for (const name of leading)
      if (!returned || returned.some((item) => item.name === name && item.as === name))
        this.loaders.set(name, this.overwritten(name) ?? this.loaderOf(name));
    for (const { name, as } of returned ?? []) if (!this.loaders.has(as)) this.loaders.set(as, this.loaderOf(name));
    if (!returned && index.schema.keyType === "JSON") this.loaders.set("$", this.loaderOf("$"));
  }

  /** Refuses a name that cannot be sorted by or excerpted. */
  static check({ index, sortBy, highlight, summary }: SearchRequest, { distanceAliases }: Query): void {
    if (sortBy && !index.field(sortBy.name) && !distanceAliases.includes(sortBy.name))
      throw invalid(`Property \`${sortBy.name}\` not loaded nor in schema`);
    const unknown = [...(highlight?.fields ?? []), ...(summary?.fields ?? [])].find((name) => !index.field(name));
    if (unknown !== undefined) throw invalid(`No such property \`${unknown}\``);
  }

  /** Only a SORTABLE field ignores case. */
  sortKeyLoader(name: Bytes): Loader {
    const { index } = this.request;
    const field = index.field(name);
    if (!field) return this.loaderOf(name);
    const load = this.firstItemLoader(field.definition as RedisField) ?? fieldLoader(index, field);
    if (field.definition.sortable !== "folded") return load;
    return (docs) => load(docs).map((value) => (typeof value === "string" ? lowerCase(value) : value));
  }

  /** The sort key as WITHSORTKEYS shows it. */
  sortKeyOf(doc: number): Value {
    const name = this.request.sortBy?.name;
    return name === undefined ? undefined : (this.overwritten(name) ?? this.sortKeyLoader(name))([doc])[0];
  }

  /** What the key holds now, which for a stale hit is something else or nothing. */
  of(hit: number): Reply {
    const { documents, db } = this.request.index;
    const key = documents.keyOf(hit);
    const doc = documents.idOf(key);
    return doc === undefined || db.peek(key) === undefined ? null : map(this.pairsOf(doc));
  }

  /** Names and values in turn. */
  private pairsOf(doc: number): Bytes[] {
    const { index, returned } = this.request;
    const pairs: Bytes[] = [];
    for (const [name, load] of this.loaders) {
      const [value] = load([doc]);
      if (value !== undefined)
        pairs.push(name, typeof value === "string" ? this.excerpt(doc, name, value) : toText(value));
    }
    const document = index.documents.valueOf(doc);
    const stored = !returned && document instanceof Hash ? document.toPairs() : [];
    for (let at = 0; at < stored.length; at += 2)
      if (!this.loaders.has(stored[at]) && stored[at] !== index.schema.payloadField)
        pairs.push(stored[at], this.excerpt(doc, stored[at], stored[at + 1]));
    return pairs;
  }

  /** A JSON array of texts sorts by its first, if the index holds that or the dialect knows of several values. */
  private firstItemLoader(field: RedisField): Loader | undefined {
    const { schema, documents } = this.request.index;
    if (schema.keyType !== "JSON" || (field.type !== "TEXT" && field.type !== "TAG")) return undefined;
    if (!field.sortable && this.query.dialect < 3) return undefined;
    const read = itemsReader("JSON", field);
    return (docs) =>
      docs.map((doc) => read(documents.valueOf(doc))).map((items) => (items instanceof Unfit ? undefined : items?.[0]));
  }

  /** Loading a whole hash puts a field's text in the place of the number that it was sorted by. */
  private overwritten(name: Bytes): Loader | undefined {
    const { index, returned, noContent } = this.request;
    const field = returned || noContent || index.schema.keyType !== "HASH" ? undefined : index.definitionOf(name);
    return field?.identifier === name && !field.sortable ? pathLoader(index, name) : undefined;
  }

  private loaderOf(name: Bytes): Loader {
    const { index } = this.request;
    const distances = this.matches.distances.get(name);
    if (distances) return (docs) => lookUp(docs, distances);
    const field = index.field(name);
    if (!field && name === KEY_NAME) return keyLoader(index);
    if (index.schema.keyType === "HASH") return field ? fieldLoader(index, field) : pathLoader(index, name);
    if (!field && name[0] !== "$") return (docs) => docs.map(() => undefined);
    const path = field?.definition.identifier ?? name;
    if (this.query.dialect < 3) return pathLoader(index, path);
    const select = selectorOf(path);
    return (docs) =>
      docs
        .map((doc) => select(index.documents.valueOf(doc)))
        .map((values) => (values.length > 0 ? stringify(values) : undefined));
  }

  private excerpt(doc: number, name: Bytes, text: Bytes): Bytes {
    const { index, highlight, summary, returned } = this.request;
    if (!highlight && !summary) return text;
    // Without FIELDS an option is for all fields, or for all that the command names anywhere.
    const named = [...(highlight?.fields ?? []), ...(summary?.fields ?? [])];
    const isDefault = returned !== undefined || named.length === 0 || named.includes(name);
    const applies = ({ fields }: Highlight | Summary): boolean =>
      fields.length > 0 ? fields.includes(name) : isDefault;
    const tags = highlight && applies(highlight) ? highlight : undefined;
    const field = index.definitionOf(name);
    const hits = field?.type === "TEXT" ? hitsIn(index, this.matches, doc, field, text) : [];
    if (!summary || !applies(summary)) return highlighted(text, hits, tags);
    return hits.length > 0 ? summarized(index, text, hits, summary, tags) : tags ? text : opening(text, summary);
  }
}
