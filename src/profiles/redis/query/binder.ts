import { isPauseDue, type Work } from "../../../base/slices.js";
import { Everything } from "../../../search/query/leaves.js";
import type { Matcher } from "../../../search/query/matcher.js";
import type { Reach } from "../../../search/query/positions.js";
import type { Config } from "../config.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { type Clause, NOTHING } from "./clauses.js";
import { Conjunction, Negation, Optional } from "./groups.js";
import type { Node } from "./nodes.js";
import type { Options } from "./options.js";
import { TermBinder } from "./term-binder.js";
import { ValueBinder } from "./value-binder.js";

/** What looking up the terms of one clause can take. A pattern can take far more. */
const LOOKUP_EFFORT = 2048;

/** Binds a query's nodes to an index. */
export class Binder {
  readonly terms: TermBinder;
  readonly values: ValueBinder;
  private readonly everything: Matcher;
  private hasConjunctions = false;
  private hasNegations = false;
  private hasProximities = false;

  constructor(
    private readonly index: RedisIndex,
    private readonly options: Options,
    config: Config,
  ) {
    this.everything = new Everything(index.documents);
    this.terms = new TermBinder(index, options, config);
    this.values = new ValueBinder(index, this.everything);
  }

  /** Whether it takes a `Leapfrog` to tell which clauses speak for a hit. */
  get leaps(): boolean {
    return this.hasConjunctions || this.terms.hasCrowds;
  }

  /** Whether Redis can come to other hits than the query means, and the index has the history to tell which. */
  get canStray(): boolean {
    const { terms, values, index } = this;
    return !!index.history && (this.hasProximities || (this.hasNegations && (values.hasLists || terms.hasCrowds)));
  }

  *bind(node: Node): Work<Clause> {
    if (!("children" in node)) return this.leaf(node);
    const children: Clause[] = [];
    for (const child of node.children) {
      children.push("children" in child ? yield* this.bind(child) : this.leaf(child));
      if (("word" in child && child.kind !== "term") || isPauseDue(LOOKUP_EFFORT)) yield;
    }
    if (children.length === 0) return NOTHING;
    const { everything, index } = this;
    const { weight = 1 } = node;
    switch (node.kind) {
      case "not":
        this.hasNegations = true;
        return new Negation(children[0], everything, index.ages.lastSerial, weight);
      case "optional":
        return new Optional(everything, index.ages.lastSerial, children[0], weight);
      case "or": {
        const known = children.filter((child) => child !== NOTHING);
        return known.length > 1 ? this.terms.unionOf(known, weight) : (known[0] ?? NOTHING);
      }
      default: {
        if (children.length === 1) return children[0];
        // With no field left to it, it has no match, even if its parts care for none.
        if (node.scope?.length === 0) children.push(NOTHING);
        const reach = this.reachOf(node);
        this.hasConjunctions = true;
        this.hasProximities ||= reach !== undefined && node.kind !== "phrase";
        return new Conjunction(children, weight, reach, index.schema.flags.has("INDEXALL"), index.documents.idLimit);
      }
    }
  }

  private reachOf(node: Node): Reach | undefined {
    if (node.kind === "phrase") return { slop: 0, inOrder: true, areDistinct: false };
    const slop = (node.slop ?? -1) < 0 ? (this.options.slop ?? -1) : (node.slop as number);
    const inOrder = node.inOrder === true || this.options.inOrder === true;
    return inOrder || slop >= 0 ? { slop: slop < 0 ? Infinity : slop, inOrder, areDistinct: false } : undefined;
  }

  private leaf(node: Exclude<Node, { children: unknown }>): Clause {
    if ("word" in node) return this.terms.words(node);
    if (node.kind === "nothing" || ("field" in node && !node.field.searchable)) return NOTHING;
    return node.kind === "tag" ? this.terms.tags(node) : this.values.bind(node);
  }
}
