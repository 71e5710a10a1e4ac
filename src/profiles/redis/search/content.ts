import type { Bytes } from "../../../base/bytes.js";
import { haveSameNames, type PackedList } from "../../../base/packed-list.js";
import type { Work } from "../../../base/slices.js";
import type { Hash } from "../../../keyspace/hash.js";
import { map, packed, type Reply } from "../../../protocol/reply.js";
import type { Loader } from "../../../search/aggregate/loading.js";
import { DOC_SLOT, runPipeline } from "../../../search/aggregate/pipeline.js";
import type { Stage } from "../../../search/aggregate/stages.js";
import type { Row, Value } from "../../../search/aggregate/value.js";
import type { Caller } from "../../profile.js";
import { Plan } from "../aggregate/plan.js";
import { invalid } from "../arguments.js";
import { RowWriter, sortKeyReply } from "../output.js";
import { type Matches, narrowed } from "../query/execute.js";
import type { Accepted } from "../request/accept.js";
import type { Excerpting } from "../request/request.js";
import { excerptOf } from "./excerpts.js";

/** Reads from the matched documents what FT.SEARCH sorts by and returns. Only the page goes through the plan. */
export class Content {
  readonly plan: Plan;
  /** Undefined without SORTBY. */
  loadSortKeys: Loader | undefined;
  /** How many of the plan's processors come before the ranking. */
  readonly rankedAfter: number = 0;
  /** Whether an expression can drop a hit from the page, or end it by failing. */
  readonly filtersPage: boolean = false;
  /** The stages that all matches go through, if they decide which are ranked, or how. */
  private readonly sifting: readonly Stage[] | undefined;
  private readonly writer: RowWriter;
  private readonly excerpted = new Map<Bytes, Excerpting>();

  constructor(
    private readonly caller: Caller,
    private readonly accepted: Accepted,
    private readonly sorts: boolean,
  ) {
    const { index, request, query } = accepted;
    const plan = (this.plan = new Plan(caller, index, request, query, () => 0));
    let [sifts, isArranged] = [false, false];
    for (const step of request.steps) {
      if (step.kind !== "arrange") plan.add(step);
      const evaluates = step.kind === "filter" || step.kind === "apply";
      if (isArranged) this.filtersPage ||= evaluates;
      else sifts ||= evaluates;
      if (step.kind !== "arrange") continue;
      if (step.keys && !request.countOnly && sorts) {
        const { load } = plan.sortBy(step.keys[0].name);
        this.loadSortKeys = load ?? (() => []);
        sifts ||= !load;
      }
      [isArranged, this.rankedAfter] = [true, plan.processors.length];
      if (sifts) this.sifting = plan.stages.slice();
    }
    if (sifts) this.sifting ??= plan.stages.slice();
    if (!request.noContent) {
      plan.load(request.returned ?? [], !request.returned);
      this.chooseExcerpts();
    }
    this.writer = new RowWriter(index.schema, plan.properties, request);
  }

  get sifts(): boolean {
    return this.sifting !== undefined;
  }

  /** The matches that pass the filters. The sort keys are then those that the expressions have made. */
  *sift(matches: Matches): Work<Matches> {
    const { plan } = this;
    const rows = yield* runPipeline(this.sifting ?? [], plan.properties.width, matches.docs);
    if (plan.progress.failure) throw plan.progress.failure;
    const keys = new Map<Value, Value>(rows.map((row) => [row[DOC_SLOT], plan.sortKeyOf(row)]));
    this.loadSortKeys &&= (docs) => docs.map((doc) => keys.get(doc));
    return narrowed(matches, [...keys.keys()] as number[]);
  }

  /** The hits' hashes as they are stored, if that is just what the reply is to have. */
  asStored(docs: readonly number[]): Reply[] | undefined {
    const { index, request } = this.accepted;
    const isPlain = this.writer.showsContentAlone && !request.excerpts && !request.withSortKeys && !index.hasStaleHits;
    if (!isPlain || this.caller.protocol !== 2) return undefined;
    // A loop for each step from an id to its bytes: in loops this tight, the hits' waits for memory overlap.
    const hashes = docs.map((doc) => index.documents.valueOf(doc) as Hash);
    const lists = hashes.map((hash) => hash.packed);
    const [first] = lists;
    const areAlike = lists.every((list): list is PackedList => !!list && !!first && haveSameNames(list, first));
    return areAlike ? lists.map(packed) : undefined;
  }

  *rowsOf(docs: readonly number[]): Work<Row[]> {
    const { stages, properties } = this.plan;
    if (properties.loads > 0) this.accepted.index.documents.prefetch(docs);
    return yield* runPipeline(
      stages,
      properties.width,
      properties.loads > 0 ? docs.map((doc) => this.current(doc) ?? doc) : docs,
    );
  }

  sortKeyOf(row: Row): Reply {
    return sortKeyReply(this.plan.sortKeyOf(row));
  }

  of(hit: number, row: Row): Reply {
    const { index, request } = this.accepted;
    if (this.plan.properties.loads > 0 && this.current(hit) === undefined) return null;
    if (!request.excerpts) return map(this.writer.pairsOf(row));
    const source = {
      index,
      matches: this.plan.matches as Matches,
      doc: row[DOC_SLOT] as number,
      isSorted: this.sorts,
      policy: this.caller.search,
    };
    const forAll = this.excerpted.size === 0 ? request.excerpts.all : {};
    return map(
      this.writer.pairsOf(row, (name, text) => excerptOf(source, name, text, this.excerpted.get(name) ?? forAll)),
    );
  }

  /** The document that the key has now, which for a stale hit is another or none. */
  private current(hit: number): number | undefined {
    const { index } = this.accepted;
    if (!index.hasStaleHits) return hit;
    return index.failsToLoad(hit) ? undefined : index.documents.idOf(index.documents.keyOf(hit));
  }

  /** An option without FIELDS is for the fields that the command names anywhere, and if it names none, for all. */
  private chooseExcerpts(): void {
    const { excerpts, returned } = this.accepted.request;
    if (!excerpts) return;
    for (const name of returned?.map((one) => one.name) ?? excerpts.byName.keys()) {
      const excerpting = { ...excerpts.all, ...excerpts.byName.get(name) };
      this.excerpted.set(name, excerpting);
      if (!excerpting.highlight && !excerpting.summary) continue;
      const property = this.plan.properties.find(name);
      if (!property) throw invalid(`No such property \`${name}\``);
      if (!property.inSchema) throw invalid(`Property \`${name}\` is not in schema`);
    }
  }
}
