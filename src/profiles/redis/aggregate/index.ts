import type { Work } from "../../../base/slices.js";
import type { ArgReader } from "../../../protocol/args.js";
import { map, type Reply } from "../../../protocol/reply.js";
import { BATCH_ROWS, DOC_SLOT, runPipeline } from "../../../search/aggregate/pipeline.js";
import type { Row } from "../../../search/aggregate/value.js";
import { reclaimingLists } from "../../../search/query/doc-list.js";
import type { Caller, Prepared } from "../../profile.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { type Result, RowWriter, scoreReply, sortKeyReply } from "../output.js";
import { findMatches, type Matches } from "../query/execute.js";
import { outlined } from "../query/outline.js";
import { type Run, withinTimeout } from "../query/timeout.js";
import { real } from "../replies.js";
import { type Accepted, acceptRequest } from "../request/accept.js";
import { bestByNumber, ignoresOrder, numberOrderOf } from "../search/shortcuts.js";
import { firstReply } from "./cursors.js";
import { Plan } from "./plan.js";
import { Results } from "./results.js";

export class Aggregation implements Run<Reply> {
  plan: Plan;
  private readonly index: RedisIndex;
  private docs: Int32Array = new Int32Array(0);

  constructor(
    private readonly caller: Caller,
    private readonly accepted: Accepted,
  ) {
    this.index = accepted.index;
    this.plan = this.newPlan();
  }

  /** Up to the document of a row, or without one, all. */
  documentsRead(row: Row | undefined, from = 0): number {
    return row ? this.docs.indexOf(row[DOC_SLOT] as number, from) + 1 : this.docs.length;
  }

  get matches(): Matches | undefined {
    return this.plan.matches;
  }

  answerFor(matches: Matches): Work<Reply> {
    this.plan = this.newPlan();
    return this.answer(matches);
  }

  *answer(given?: Matches): Work<Reply> {
    const { caller, index, plan } = this;
    const { request, query } = this.accepted;
    const found = given ?? (yield* findMatches(caller.search, index, query));
    const order = numberOrderOf(this.accepted);
    const { docs, warnings } = (plan.matches = order
      ? yield* bestByNumber(this.accepted, order, found, caller.search)
      : found);
    this.docs = query.knn || (order && query.root.kind !== "range") ? docs : index.ages.inOrder(docs);
    // To find the highest score Redis stacks all rows up, and then takes them from the top.
    if (query.options.scorer === "BM25STD.NORM" && (request.addScores || request.withScores))
      [this.docs, plan.gathered] = [this.docs.toReversed(), docs.length];
    // A cursor outlasts the lists of its query.
    if (request.cursor) this.docs = this.docs.slice();
    const rows = yield* runPipeline(plan.stages, plan.properties.width, this.docs);
    const writer = new RowWriter(index.schema, plan.properties, request);
    const results: Result[] = [];
    for (const row of rows) if (results.push(this.resultOf(row, writer)) % BATCH_ROWS === 0) yield;

    const { failure, lastRow } = plan.progress;
    const countAt = (place: number): number =>
      plan.gathered ?? (place < rows.length ? this.documentsRead(rows[place], place) : this.documentsRead(lastRow));
    const output = new Results(request, { results, failure, warnings, countAt }, caller.search);
    return firstReply(caller, this.accepted, output);
  }

  private newPlan(): Plan {
    const { caller, accepted } = this;
    const { index, request, query } = accepted;
    const plan = new Plan(caller, index, request, query, (row) => this.documentsRead(row));
    plan.sorts = !ignoresOrder(accepted, caller.search);
    for (const step of request.steps) plan.add(step);
    return plan;
  }

  /** A group has no document. */
  private resultOf(row: Row, writer: RowWriter): Result {
    const { index, plan } = this;
    const { request } = this.accepted;
    const doc = row[DOC_SLOT] as number | undefined;
    const isLost = doc !== undefined && index.hasStaleHits && plan.properties.loads > 0 && index.failsToLoad(doc);
    return {
      score:
        doc === undefined
          ? request.withScores
            ? real(0)
            : undefined
          : scoreReply(request, (plan.matches as Matches).scores, doc),
      rawId: request.withRawIds ? (doc === undefined ? 0 : index.ages.serials[doc]) : undefined,
      payload: request.withPayloads ? (doc === undefined ? null : (index.payloadOf(doc) ?? null)) : undefined,
      sortKey: request.withSortKeys ? sortKeyReply(plan.sortKeyOf(row)) : undefined,
      content: request.noContent ? undefined : isLost ? null : map(writer.pairsOf(row)),
    };
  }
}

export function prepareAggregate(caller: Caller, args: ArgReader): Prepared {
  const accepted = acceptRequest("AGGREGATE", caller, args);
  const { index, query } = accepted;
  return {
    index,
    work: reclaimingLists(withinTimeout(new Aggregation(caller, accepted), accepted, caller.search)),
    outline: () => outlined(index, query),
  };
}
