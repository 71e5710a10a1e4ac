import { type Bytes, trimAscii } from "../../../base/bytes.js";
import type { Work } from "../../../base/slices.js";
import type { Reply } from "../../../protocol/reply.js";
import type { SearchModule } from "../../module.js";
import { reclaimingLists } from "../../../search/query/doc-list.js";
import { withTimeout } from "../../../search/query/execute.js";
import type { Filter, Query, QueryOptions } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { SearchLimits } from "../../../search/settings.js";
import { type OptionReaders, readText, readUint32, readUint64 } from "../arguments.js";
import { invalid, timedOut, withPrefix } from "../errors.js";
import { FilterParser } from "./filter-parser.js";
import { bindKnn, checkKnn, readKnn, type WrittenKnn } from "./knn.js";
import type { Release } from "../releases.js";
import { noOffsets } from "./text-clause.js";

const MAX_TIMEOUT_MS = 60_000;

/** The options that FT.SEARCH and FT.AGGREGATE share. */
export const QUERY_OPTIONS: OptionReaders<{ readonly options: QueryOptions }> = {
  VERBATIM: ({ options }) => (options.verbatim = true),
  INORDER: ({ options }) => (options.inOrder = true),
  SLOP: ({ options }, args) => (options.slop = readUint32(args)),
  DIALECT: ({ options }, args) => (options.dialect = readUint32(args)),
  TIMEOUT: ({ options }, args) => (options.timeoutMs = readUint64(args)),
  PARAMS({ options: { parameters } }, args) {
    const count = readUint32(args);
    if (count % 2 !== 0) throw invalid("Parameter count must be an even number.");
    for (let left = count; left > 0; left -= 2) {
      const name = readText(args);
      const value = readText(args);
      if (parameters.has(name)) throw invalid(`Parameter ${name} is already defined.`);
      parameters.set(name, value);
    }
  },
};

/** The checks that come last, once everything that can use a parameter has been read. */
export function checkQuery(release: Release, { knn }: Query, options: QueryOptions, limits: SearchLimits): void {
  const { timeoutMs = 0, dialect = 2, parameters, usedParameters } = options;
  if (knn) checkKnn(release, knn, limits);
  if (timeoutMs > MAX_TIMEOUT_MS)
    throw invalid(`TIMEOUT must be a positive integer greater than 0 and cannot exceed ${MAX_TIMEOUT_MS}.`);
  if (dialect < 2 || dialect > 4) throw invalid("DIALECT requires a non negative integer >=2 and <= 4");
  for (const name of parameters.keys()) if (!usedParameters.has(name)) throw invalid(`Parameter \`${name}\` not used.`);
}

/** The work of a query command, under its timeout. */
export const supervised = (work: Work<Reply>, { timeoutMs }: QueryOptions, limits: SearchLimits): Work<Reply> =>
  reclaimingLists(withTimeout(work, timeoutMs || limits["default-timeout-ms"], timedOut));

/** A query whose parameters have yet to be put in. */
interface WrittenQuery {
  readonly filter: Filter;
  readonly knn?: WrittenKnn;
}

export const bindQuery = (release: Release, { filter, knn }: WrittenQuery, options: QueryOptions): Query =>
  knn ? { filter, knn: bindKnn(release, knn, options) } : { filter };

export function readQuery(
  release: Release,
  search: SearchModule,
  index: SearchIndex,
  text: Bytes,
  options: QueryOptions,
): WrittenQuery {
  const longest = search.limits["query-string-bytes"];
  if (text.length > longest) throw invalid(`Query string is too long, max length is ${longest} bytes.`);
  if ((options.inOrder || options.slop !== undefined) && !index.schema.text.offsets) throw noOffsets();

  const arrow = text.indexOf("=>");
  if (arrow < 0 && release.isForVectorsOnly) throw invalid("Invalid filter format. Missing `=>`");
  const filterText = trimAscii(arrow < 0 ? text : text.slice(0, arrow));
  const knnText = arrow < 0 ? "" : trimAscii(text.slice(arrow + 2));
  const filter = withPrefix(`Invalid filter expression: \`${filterText}\`. `, () =>
    new FilterParser(filterText, release, search, index, options).parse(),
  );
  if (knnText || release.isForVectorsOnly) {
    search.count(filter && filter.kind !== "all" ? "hybrid_requests_count" : "vector_requests_count");
    return { filter: filter ?? { kind: "all" }, knn: readKnn(release, knnText, index, options) };
  }
  if (!filter || (filter.kind === "all" && !release.matchesAll))
    throw invalid(release.hasText ? "Invalid query string syntax" : "Vector query clause is missing");
  if (filter.kind !== "all") search.count("nonvector_requests_count");
  return { filter };
}
