import { isPauseDue, type Work } from "../../../base/slices.js";
import type { ArgReader } from "../../../protocol/args.js";
import type { Reply } from "../../../protocol/reply.js";
import { DOC_SLOT } from "../../../search/aggregate/pipeline.js";
import { reclaimingLists } from "../../../search/query/doc-list.js";
import type { Page } from "../../../search/query/ordering.js";
import type { Caller, Prepared } from "../../profile.js";
import { firstReply } from "../aggregate/cursors.js";
import { Results } from "../aggregate/results.js";
import { type Result, resultsReply, scoreReply, totalOf } from "../output.js";
import { findMatches, type Matches } from "../query/execute.js";
import { outlined } from "../query/outline.js";
import { type Run, withinTimeout } from "../query/timeout.js";

import { type Accepted, acceptRequest } from "../request/accept.js";
import type { Request } from "../request/request.js";
import { contendersAmong } from "./contenders.js";
import { Content } from "./content.js";
import { rank } from "./ranking.js";
import { type Shortcut, shortcutFor, takeShortcut } from "./shortcuts.js";

const HIT_EFFORT = 1024;
const HITS_BY_DEFAULT = 10;

/** Redis keeps no more than MAXSEARCHRESULTS, those before the offset included. */
export function pageOf({ arrangement, countOnly, config }: Request): Page {
  const { offset = 0, limit = HITS_BY_DEFAULT } = arrangement?.isPaged ? arrangement : {};
  return { offset, count: countOnly ? 0 : Math.max(0, Math.min(limit, config.MAXSEARCHRESULTS - offset)) };
}

export class Search implements Run<Reply> {
  matches: Matches | undefined;
  readonly content: Content;
  /** How many hits the reply has. */
  sent = 0;
  readonly shortcut: Shortcut | undefined;

  constructor(
    private readonly caller: Caller,
    private readonly accepted: Accepted,
  ) {
    this.shortcut = shortcutFor(accepted, caller.search);
    this.content = new Content(caller, accepted, this.shortcut?.kind !== "first-found");
  }

  answerFor(matches: Matches): Work<Reply> {
    return this.answer(matches);
  }

  *answer(given?: Matches): Work<Reply> {
    const { caller, accepted, content, shortcut } = this;
    const { index, request, query } = accepted;
    const page = pageOf(request);
    let found = (content.plan.matches = this.matches = given ?? (yield* findMatches(caller.search, index, query)));
    const all = found.docs.length;
    if (content.sifts) found = yield* content.sift(found);
    const matches = (content.plan.matches = shortcut
      ? yield* takeShortcut(shortcut, accepted, found, caller.search)
      : found);
    const sortKey = request.arrangement?.keys?.[0];
    const isUnranked = shortcut?.kind === "first-found";
    const isAsFound = !given && matches === this.matches;
    const docs = isUnranked
      ? Array.from(matches.docs.subarray(page.offset, page.offset + page.count))
      : yield* rank(
          index,
          isAsFound && content.loadSortKeys ? contendersAmong(matches, accepted, page) : matches,
          page,
          sortKey && content.loadSortKeys && { load: content.loadSortKeys, ...sortKey },
        );
    const results = yield* this.resultsOf(docs, matches);
    this.sent = results.length;

    const { warnings } = matches;
    const { failure } = content.plan.progress;
    const counted = shortcut?.kind === "by-number" ? matches.docs.length : all;
    const streams = isUnranked && page.count > 0;
    if (request.cursor || failure) {
      const countAt = (place: number): number => (streams ? Math.min(counted, page.offset + place + 1) : counted);
      return firstReply(caller, accepted, new Results(request, { results, failure, warnings, countAt }, caller.search));
    }
    const read = streams && caller.protocol === 2 ? Math.min(counted, page.offset + 1) : counted;
    return resultsReply(caller.protocol, request, totalOf(request, read), results, warnings);
  }

  private *resultsOf(page: readonly number[], { scores }: Matches): Work<Result[]> {
    const { content } = this;
    const { index, request } = this.accepted;
    const { filtersPage } = content;
    const stored = filtersPage ? undefined : content.asStored(page);
    const needsRows = filtersPage || (!stored && (!request.noContent || request.withSortKeys));
    const rows = needsRows ? yield* content.rowsOf(page) : [];
    const docs = filtersPage ? rows.map((row) => row[DOC_SLOT] as number) : page;

    const keys = index.documents.keysOf(docs);
    const results: Result[] = [];
    for (let at = 0; at < docs.length; at++) {
      const doc = docs[at];
      results.push({
        id: keys[at],
        score: scoreReply(request, scores, doc),
        rawId: request.withRawIds ? index.ages.serials[doc] : undefined,
        payload: request.withPayloads ? (index.payloadOf(doc) ?? null) : undefined,
        sortKey: request.withSortKeys ? content.sortKeyOf(rows[at]) : undefined,
        content: request.noContent ? undefined : (stored?.[at] ?? content.of(doc, rows[at])),
      });
      if (isPauseDue(HIT_EFFORT)) yield;
    }
    return results;
  }
}

export function prepareSearch(caller: Caller, args: ArgReader): Prepared {
  const accepted = acceptRequest("SEARCH", caller, args);
  const { index, query } = accepted;
  return {
    index,
    work: reclaimingLists(withinTimeout(new Search(caller, accepted), accepted, caller.search)),
    outline: () => outlined(index, query),
  };
}
