import { type Bytes, upperAscii } from "../../../base/bytes.js";
import { DEFAULT_SORT_MAX, warnOfDefaultMax } from "../../../search/aggregate/default-max.js";
import { compileExpression } from "../../../search/aggregate/expression.js";
import type { Loader } from "../../../search/aggregate/loading.js";
import { applyStage, filterStage, GroupStage, inOrderOf, keyStage } from "../../../search/aggregate/stages.js";
import { LimitStage, SortStage, type Stage } from "../../../search/aggregate/stages.js";
import { type Compare, type Expression, isNil, type Row } from "../../../search/aggregate/value.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { Caller } from "../../profile.js";
import { invalid, withoutAt } from "../arguments.js";
import type { AggregateRequest, Arrangement, Grouping, Step } from "./clauses.js";
import { property } from "./functions.js";
import { redisLanguage } from "./language.js";
import { Properties } from "./properties.js";
import { parseReducer } from "./reducers.js";
import { compare, isTrue } from "./values.js";

/** Rows that lack the value come last in either direction. */
const byValue =
  (slot: number, descending: boolean): Compare<Row> =>
  (a, b) =>
    descending || isNil(a[slot]) || isNil(b[slot]) ? compare(b[slot], a[slot]) : compare(a[slot], b[slot]);

/** The stages of one request, with its names bound to slots. */
export class Plan {
  readonly stages: Stage[] = [];
  readonly properties: Properties;
  /** How many rows have reached the last SORTBY or LIMIT, or else the end. */
  total = 0;

  /** `provided` holds the values that come from the query and not from the documents. */
  constructor(
    private readonly caller: Caller,
    index: SearchIndex,
    { steps, arrangement, countOnly }: AggregateRequest,
    provided: ReadonlyMap<Bytes, Loader>,
  ) {
    this.properties = new Properties(index, this.stages);
    for (const [name, load] of provided) this.properties.provide(name, load);
    const counter: Stage = {
      push: (rows) => {
        this.total += rows.length;
        return countOnly ? [] : rows;
      },
    };
    for (const step of steps) {
      if (step === arrangement) this.stages.push(counter);
      this.add(step);
    }
    if (!arrangement) this.stages.push(counter);
  }

  private add(step: Step): void {
    switch (step.kind) {
      case "load":
        return this.properties.load(step.path, step.alias);
      case "load-all":
        return this.properties.loadAll();
      case "apply":
        return this.apply(this.compile(step.text), step.alias);
      case "filter":
        return this.filter(this.compile(step.text));
      case "group":
        return this.group(step);
      case "arrange":
        return this.arrange(step);
    }
  }

  private apply(expression: Expression, alias: Bytes): void {
    this.stages.push(applyStage(this.properties.define(alias), expression));
  }

  private filter(condition: Expression): void {
    this.stages.push(filterStage((row) => isTrue(condition(row))));
  }

  private group(grouping: Grouping): void {
    const { properties } = this;
    const { shuffle } = this.caller;
    const inputs = grouping.keys.map((name) => this.slotOf(name, `No such property \`${name}\``));
    const reducerInput = (word: Bytes): number =>
      this.slotOf(withoutAt(word), `Property \`${withoutAt(word)}\` not present in document or pipeline`);
    const reducers = grouping.reducers.map(({ name, words }) =>
      parseReducer(upperAscii(name), words, reducerInput, shuffle),
    );

    properties.startGroups();
    const output = (name: Bytes): number => {
      if (properties.slots.has(name)) throw invalid(`Property \`${name}\` specified more than once`);
      return properties.define(name);
    };
    const keySlots = grouping.keys.map(output);
    const reductions = grouping.reducers.map(({ alias }, at) => ({ slot: output(alias), reducer: reducers[at] }));
    this.stages.push(keyStage(keySlots.map((to, at) => ({ from: inputs[at], to }))));
    this.stages.push(new GroupStage(keySlots, reductions, shuffle));
  }

  private arrange({ keys, offset, limit }: Arrangement): void {
    const comparisons = keys?.map(({ name, descending }) =>
      byValue(this.slotOf(name, `Property \`${name}\` not loaded nor in schema`), descending),
    );
    const onCut = limit > 0 ? undefined : (): void => warnOfDefaultMax(this.caller.search.warn);
    if (comparisons) this.stages.push(new SortStage(inOrderOf(comparisons), offset + limit || DEFAULT_SORT_MAX, onCut));
    if (limit > 0) this.stages.push(new LimitStage(offset, limit));
  }

  private slotOf(name: Bytes, otherwise: Bytes): number {
    const slot = this.properties.find(name);
    if (slot === undefined) throw invalid(otherwise);
    return slot;
  }

  private compile(text: Bytes): Expression {
    return compileExpression(text, redisLanguage(), {
      field: (name) => property(name, this.properties.forExpression(name)),
    });
  }
}
