import type { Bytes } from "../../../base/bytes.js";
import { DEFAULT_SORT_MAX, warnOfDefaultMax } from "../../../search/aggregate/default-max.js";
import { lookUp } from "../../../search/aggregate/loading.js";
import { DOC_SLOT } from "../../../search/aggregate/pipeline.js";
import {
  assignment,
  GroupStage,
  inOrderOf,
  keyStage,
  SortStage,
  type Stage,
} from "../../../search/aggregate/stages.js";
import type { Compare, Expression, Row, Value } from "../../../search/aggregate/value.js";
import { copied } from "../../defect.js";
import type { Caller } from "../../profile.js";
import { invalid, withoutAt } from "../arguments.js";
import { copyUnsorted } from "../defects.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { termsOf } from "../query/evidence.js";
import type { Matches } from "../query/execute.js";
import type { Query } from "../query/query.js";
import {
  type Arrangement,
  type Grouping,
  type Loaded,
  type Request,
  selectsAll,
  type Step,
} from "../request/request.js";
import { namesIn } from "../request/steps.js";
import { bindExpression } from "./evaluation.js";
import { hashOf, inGroupOrder } from "./hashing.js";
import { Properties, type Property } from "./properties.js";
import { parseReducer } from "./reducers.js";
import { Conclusion, HeapSorter, Pager, type Progress, UntilFailure } from "./stages.js";
import { parseExpression, type Syntax } from "./syntax.js";
import { asSorted, compareResults, compareStrictly, isTrue } from "./values.js";

/** Rows that lack the value come last in either direction. */
const byValue =
  (slot: number, descending: boolean, compare: Compare): Compare<Row> =>
  ({ [slot]: a }, { [slot]: b }) =>
    a === undefined || b === undefined
      ? Number(a === undefined) - Number(b === undefined)
      : (descending ? -1 : 1) * compare(asSorted(a), asSorted(b));

/** One of Redis's result processors, for FT.PROFILE. */
export interface Processor {
  readonly type: Bytes;
  readonly expression?: Syntax;
  /** How many rows it has passed on. */
  rows: number;
}

/** The stages of one request, with its names bound to slots. It is made before there are matches to run it on. */
export class Plan {
  readonly stages: Stage[] = [];
  readonly properties: Properties;
  readonly processors: Processor[] = [];
  readonly progress: Progress = {};
  matches: Matches | undefined;
  /** How many groups there were, or else documents, when a step had taken in all its rows. */
  gathered: number | undefined;
  /** What the last SORTBY sorts by first. */
  private sortKey: Property | undefined;
  sorts = true;
  private isGrouped = false;
  private knowsTerms = true;
  private notedLoads = 0;
  /** By name: the kind of expression that has given a property its value. */
  private origins = new Map<Bytes, Syntax["kind"] | undefined>();

  constructor(
    private readonly caller: Caller,
    private readonly index: RedisIndex,
    private readonly request: Request,
    query: Query,
    /** How many documents had been read when this row came out, or at the end. */
    private readonly documentsRead: (row: Row | undefined) => number,
  ) {
    this.properties = new Properties(index, this.stages, selectsAll(request));
    for (const alias of query.distanceAliases)
      this.properties.provide(alias, (docs) => lookUp(docs, this.matches?.distances.get(alias)));
    if (request.addScores)
      this.properties.provide("__score", (docs) => docs.map((doc) => this.matches?.scores.of(doc)));
  }

  add(step: Step): void {
    switch (step.kind) {
      case "load":
        if (this.isGrouped) throw invalid("LOAD cannot be applied after projectors or reducers");
        return this.load(namesIn(step.words, "LOAD"), step.all);
      case "apply":
        return this.apply(parseExpression(step.text), step.alias);
      case "filter":
        return this.filter(parseExpression(step.text));
      case "group":
        return this.group(step);
      case "arrange":
        return this.arrange(step);
    }
  }

  load(names: Iterable<Loaded>, all: boolean): void {
    const before = this.properties.loads;
    for (const name of names) this.properties.load(name);
    if (all && this.properties.loads === before) this.properties.loadAll();
    this.noteLoads();
  }

  /** For FT.SEARCH, which does its own sorting. */
  sortBy(name: Bytes): Property {
    this.sortKey = this.sortProperty(name);
    this.noteLoads();
    return this.sortKey;
  }

  /** For WITHSORTKEYS. Later loading may have changed the value in the row, but not a sortable copy. */
  sortKeyOf(row: Row): Value {
    const { source, load, slot } = this.sortKey ?? {};
    return source === "sortable" && load
      ? load([row[DOC_SLOT] as number])[0]
      : slot === undefined
        ? undefined
        : row[slot];
  }

  private sortProperty(name: Bytes): Property {
    return this.properties.require(name, `Property \`${name}\` not loaded nor in schema`);
  }

  private apply(syntax: Syntax, alias: Bytes): void {
    const expression = this.bind(syntax);
    const assign = assignment(this.properties.compute(alias), expression);
    this.origins.set(alias, syntax.kind);
    function store(row: Row): boolean {
      assign(row);
      return true;
    }
    this.process("Projector", new UntilFailure(store, this.progress), syntax);
  }

  private filter(syntax: Syntax): void {
    const condition = this.bind(syntax);
    this.process("Filter", new UntilFailure((row) => isTrue(condition(row)), this.progress), syntax);
  }

  private group(grouping: Grouping): void {
    const { properties } = this;
    const { shuffle } = this.caller;
    const names = new Set<Bytes>();
    function claim(name: Bytes): void {
      if (names.has(name)) throw invalid(`Property \`${name}\` specified more than once`);
      names.add(name);
    }
    const inputs = grouping.keys.map((name) => {
      const { slot } = properties.require(name, `No such property \`${name}\``);
      claim(name);
      return slot;
    });
    const slotOf = (word: Bytes): number =>
      properties.require(withoutAt(word), `Property is not present in document or pipeline: \`${withoutAt(word)}\``)
        .slot;
    const reducers = grouping.reducers.map(({ name, words, alias }) => {
      const reducer = parseReducer(name, words, slotOf, shuffle);
      claim(alias);
      return reducer;
    });

    this.gather();
    properties.startGroups();
    this.origins = new Map(grouping.keys.map((name) => [name, this.origins.get(name)]));
    [this.isGrouped, this.sortKey] = [true, undefined];
    const keySlots = grouping.keys.map((name) => properties.compute(name));
    const reductions = grouping.reducers.map(({ alias }, at) => ({
      slot: properties.compute(alias),
      reducer: reducers[at],
    }));
    const ordered = (rows: Row[]): Row[] => {
      // Groups that lack some of their rows are not sent.
      if (this.matches?.isPartial) return [];
      this.gathered = rows.length;
      return shuffle?.(rows) ?? inGroupOrder(rows, (row) => hashOf(keySlots.map((slot) => row[slot])));
    };
    this.stages.push(keyStage(keySlots.map((to, at) => ({ from: inputs[at], to }))));
    this.process("Grouper", new GroupStage(keySlots, reductions, ordered));
  }

  private arrange({ keys: asked, offset, limit }: Arrangement): void {
    const keys = this.sorts ? asked : undefined;
    const most = Math.min(offset + limit || DEFAULT_SORT_MAX, this.request.config.MAXAGGREGATERESULTS);
    if (this.request.countOnly || most === 0) {
      this.gather();
      return this.process("Counter", { push: () => [] });
    }
    // A step that has lost its order, and has no limit either, is none that Redis can build.
    if (asked && !keys && offset + limit === 0) throw invalid("Success (not an error)");
    if (keys) {
      const sorted = keys.map(({ name }) => this.sortProperty(name));
      const comparisons = keys.map(({ name, descending }, at) =>
        byValue(sorted[at].slot, descending, this.comparisonFor(name)),
      );
      const onCut = limit > 0 ? undefined : (): void => warnOfDefaultMax(this.caller.search.warn);
      // Where documents tie, the direction of the last key is turned on their ages too.
      const descending = keys.at(-1)?.descending ?? false;
      const byAge: Compare<Row> = (a, b) => this.index.byAge(a[DOC_SLOT] as number, b[DOC_SLOT] as number);
      this.sortKey = sorted[0];
      this.gather();
      const order = inOrderOf(
        this.isGrouped ? comparisons : [...comparisons, descending ? (a, b) => byAge(b, a) : byAge],
      );
      const sorter =
        this.isGrouped || keys.some(({ name }) => this.mayLackOrder(name))
          ? new HeapSorter(order, descending, most, onCut)
          : new SortStage(order, most, onCut);
      this.process("Sorter", sorter);
    }
    if (offset > 0 || (!keys && limit > 0)) this.process("Pager/Limiter", new Pager(offset, limit, this.progress));
  }

  private comparisonFor(name: Bytes): Compare {
    const origin = this.origins.get(name);
    if (origin === "property" && copied(copyUnsorted, { name }, this.caller.search)) return () => 0;
    return origin === "call" ? compareResults : compareStrictly;
  }

  /** A NaN equals every number, and a JSON list is empty beside text but not beside its like. */
  private mayLackOrder(name: Bytes): boolean {
    const { source, load } = this.sortProperty(name);
    const field = this.index.field(name);
    return (source === "computed" && !load) || (field !== undefined && !this.index.holdsPlainly(field));
  }

  /** Comes before a step that takes in all its rows, and so fails if one of them has. */
  private gather(): void {
    const { progress } = this;
    const conclude = (): void => {
      if (progress.failure) throw progress.failure;
      this.gathered ??= this.documentsRead(progress.lastRow);
    };
    this.noteLoads();
    this.knowsTerms = false;
    this.stages.push(new Conclusion(conclude));
  }

  private noteLoads(): void {
    if (this.notedLoads < this.properties.loads) this.process("Loader", { push: (rows) => rows });
    this.notedLoads = this.properties.loads;
  }

  private process(type: Bytes, stage: Stage, expression?: Syntax): void {
    const processor = { type, expression, rows: 0 };
    this.processors.push(processor);
    this.stages.push(stage);
    if (this.request.isProfiled) this.stages.push({ push: (rows) => ((processor.rows += rows.length), rows) });
  }

  private bind(syntax: Syntax): Expression {
    const matchedTerms = (row: Row): Bytes[] =>
      termsOf((this.matches as Matches).scores.evidenceOf(row[DOC_SLOT] as number)).map(({ text }) => text);
    const slotOf = (name: Bytes): number => {
      const property = this.properties.find(name);
      if (!property) throw invalid(`Property \`${name}\` not loaded nor in pipeline`);
      return property.slot;
    };
    return bindExpression(syntax, { slotOf, termsOf: this.knowsTerms ? matchedTerms : undefined });
  }
}
