import type { Work } from "../../../base/slices.js";
import type { ArgReader } from "../../../protocol/args.js";
import { map, type Reply } from "../../../protocol/reply.js";
import { BATCH_ROWS, DOC_SLOT, runPipeline } from "../../../search/aggregate/pipeline.js";
import type { Row } from "../../../search/aggregate/value.js";
import type { Caller, Prepared } from "../../profile.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { type Result, RowWriter, scoreReply, sortKeyReply } from "../output.js";
import { findMatches, type Matches, withinTimeout } from "../query/execute.js";
import { outlined } from "../query/outline.js";
import { real } from "../replies.js";
import { type Accepted, acceptRequest } from "../request/accept.js";
import { ignoresOrder } from "../search/shortcuts.js";
import { cursorsOf } from "./cursors.js";
import { Plan } from "./plan.js";
import { Results } from "./results.js";

export class Aggregation {
  readonly plan: Plan;
  private readonly index: RedisIndex;
  private docs: Int32Array = new Int32Array(0);

  constructor(
    private readonly caller: Caller,
    private readonly accepted: Accepted,
  ) {
    const { index, request, query } = accepted;
    this.index = index;
    this.plan = new Plan(caller, index, request, query, (row) => this.documentsRead(row));
    this.plan.sorts = !ignoresOrder(accepted, caller.search);
    for (const step of request.steps) this.plan.add(step);
  }

  /** Up to the document of a row, or without one, all. */
  documentsRead(row: Row | undefined, from = 0): number {
    return row ? this.docs.indexOf(row[DOC_SLOT] as number, from) + 1 : this.docs.length;
  }

  *answer(): Work<Reply> {
    const { caller, index, plan } = this;
    const { request, query } = this.accepted;
    const { docs, warnings } = (plan.matches = yield* findMatches(caller.search, index, query));
    this.docs = query.knn ? docs : index.ages.inOrder(docs);
    const rows = yield* runPipeline(plan.stages, plan.properties.width, this.docs);
    const writer = new RowWriter(index.schema, plan.properties, request);
    const results: Result[] = [];
    for (const row of rows) if (results.push(this.resultOf(row, writer)) % BATCH_ROWS === 0) yield;

    const { failure, lastRow } = plan.progress;
    const countAt = (place: number): number =>
      plan.gathered ?? (place < rows.length ? this.documentsRead(rows[place], place) : this.documentsRead(lastRow));
    const output = new Results(request, { results, failure, warnings, countAt }, caller.search);
    if (!request.cursor || !caller.search.leavesTraces)
      return output.next(request.config.MAXAGGREGATERESULTS, caller.protocol);
    const cursors = cursorsOf(caller.search);
    return cursors.read(cursors.add(index, output, request.cursor), caller.protocol);
  }

  /** A group has no document. */
  private resultOf(row: Row, writer: RowWriter): Result {
    const { index, plan } = this;
    const { request } = this.accepted;
    const doc = row[DOC_SLOT] as number | undefined;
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
      content: request.noContent ? undefined : map(writer.pairsOf(row)),
    };
  }
}

export function prepareAggregate(caller: Caller, args: ArgReader): Prepared {
  const accepted = acceptRequest("AGGREGATE", caller, args);
  const { index, query } = accepted;
  return {
    index,
    work: withinTimeout(new Aggregation(caller, accepted).answer(), caller.search, query),
    outline: () => outlined(index, query),
  };
}
