// Where a path led in the first release. That logged only what it had accepted, so there is nothing to check here.
import type { Bytes } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import { HOLDS, OPERATOR, type Operator, orderOf } from "../../json/comparison.js";
import { distinct, type Key, type Place } from "../../json/place.js";
import { Scanner } from "../../json/scanner.js";
import { isArray, isContainer, isObject, type JsonValue } from "../../json/value.js";
import type { Flavor } from "../../profiles/identity.js";
import { readExactly } from "./json-text.js";

type Step = (from: Place) => (Place | undefined)[];
type Test = (candidate: JsonValue) => boolean;
type Operand = (candidate: JsonValue) => JsonValue | undefined;

const SPACES = / */y;
const INTEGER = /[+-]?\d+/y;
const BARE_NAME = /[^.[\]()<>=!'" |&]+/y;
const QUOTED = /(["'])[^]*?(?<!\\)\1/y;
const LITERAL = /null|true|false|[-+\d.eE]+/y;
const CONTROL_ESCAPES: Readonly<Record<string, string>> = { t: "\t", b: "\b", f: "\f", n: "\n", r: "\r" };

const containersFrom = (place: Place): Place[] =>
  isContainer(place.value) ? [place, ...place.children().flatMap(containersFrom)] : [];

function childOf(value: JsonValue | undefined, key: Key): JsonValue | undefined {
  if (value === undefined) return undefined;
  if (typeof key === "number") return isArray(value) ? value.at(key) : undefined;
  return isObject(value) ? value.get(key) : undefined;
}

/** Reads a path while it follows it. */
export class Walk extends Scanner {
  places: Place[];
  /** The missing members that the last step names. */
  readonly vacancies: Place[] = [];
  private hasDescended = false;

  constructor(
    path: Bytes,
    private readonly root: Place,
    private readonly flavor: Flavor,
  ) {
    super(path === "." ? "" : path.replace(/^\$/, ""));
    this.places = [root];
    try {
      while (!this.done && this.places.length > 0)
        this.places = distinct(this.places.flatMap(this.step()).filter((place) => place !== undefined));
    } catch (error) {
      // Some mistakes were a mere dead end.
      if (!(error instanceof StructuredError)) throw error;
      this.places = [];
    }
  }

  private step(): Step {
    if (this.accept("..")) {
      this.hasDescended = true;
      return this.sees(".") ? () => [] : containersFrom;
    }
    this.accept(".");
    const isBracketed = this.accept("[");
    if (isBracketed ? this.take(/ *\* *\] */y) : this.accept("*")) {
      const namesCandidates = this.flavor === "valkey" && this.take(isBracketed ? /\[\?/y : /\.?\[\?/y);
      return namesCandidates ? this.filter() : (from) => from.children();
    }
    if (!isBracketed) return this.members([this.token(BARE_NAME)]);
    if (this.accept("?")) return this.filter();
    this.take(SPACES);
    if (this.seesQuote) return this.members(this.list(() => this.quotedName()));
    const slice = this.take(/[-+\d ]*:[-+\d: ]*\] */y);
    if (slice) return sliceOf(slice.split(":").map((bound) => parseInt(bound)));
    const indexes = this.list(() => Number(this.token(INTEGER)));
    return (from) => indexes.map((at) => from.item(at < 0 && isArray(from.value) ? at + from.value.length : at));
  }

  private members(names: readonly Bytes[]): Step {
    const mayAdd = this.done && names.length === 1 && !this.hasDescended;
    return (from) => {
      if (mayAdd && isObject(from.value) && !from.value.has(names[0])) this.vacancies.push(from.child(names[0], null));
      return names.map((name) => from.member(name));
    };
  }

  private filter(): Step {
    const test = this.condition(/ *\] */y);
    const testsChildren = this.flavor === "redis" ? isContainer : isArray;
    return (from) => (testsChildren(from.value) ? from.children() : [from]).filter(({ value }) => test(value));
  }

  private condition(closer: RegExp): Test {
    const alternatives = this.separated(/ *\|\| */y, () => this.separated(/ *&& */y, () => this.factor()));
    this.token(closer);
    return (candidate) => alternatives.some((tests) => tests.every((test) => test(candidate)));
  }

  private factor(): Test {
    if (this.take(/ *\( */y)) return this.condition(/ *\) */y);
    const left = this.operand();
    const operator = this.take(OPERATOR) as Operator | "";
    if (operator) {
      const right = this.operand();
      return (candidate) => this.compare(left(candidate), operator, right(candidate));
    }
    if (!this.accept("[?")) return (candidate) => left(candidate) !== undefined;
    const test = this.condition(/ *\] */y);
    return (candidate) => [left(candidate) ?? null].some((items) => isArray(items) && items.some(test));
  }

  private compare(left: JsonValue | undefined, operator: Operator, right: JsonValue | undefined): boolean {
    if (left === undefined || right === undefined) return false;
    if (left === null && right === null) return operator === "==";
    const order = orderOf(left, right);
    return order === undefined ? operator === "!=" && this.flavor === "redis" : HOLDS[operator](order);
  }

  private operand(): Operand {
    this.take(SPACES);
    const origin = this.take(/[@$]/y);
    const literal = origin ? null : this.seesQuote ? this.quotedString() : readExactly(this.token(LITERAL));
    const keys = origin ? this.keys() : [];
    this.take(SPACES);
    return (candidate) => keys.reduce(childOf, origin === "@" ? candidate : origin ? this.root.value : literal);
  }

  private keys(): Key[] {
    const keys: Key[] = [];
    for (;;)
      if (this.take(/\.?\[(?!\?) */y))
        keys.push(...this.list(() => (this.seesQuote ? this.quotedName() : Number(this.token(INTEGER)))));
      else if (this.accept(".")) keys.push(this.token(BARE_NAME));
      else return keys;
  }

  private get seesQuote(): boolean {
    return this.sees('"') || this.sees("'");
  }

  private quotedName(): Bytes {
    if (this.sees('"')) return this.quotedString();
    const content = this.token(QUOTED).slice(1, -1);
    return content.replace(/\\([\\'tbfnr])/g, (_, letter: string) => CONTROL_ESCAPES[letter] ?? letter);
  }

  private quotedString(): Bytes {
    const text = this.token(QUOTED);
    const json = text[0] === '"' ? text : `"${text.slice(1, -1).replaceAll("\\'", "'").replaceAll('"', '\\"')}"`;
    return readExactly(json) as Bytes;
  }

  private list<T>(item: () => T): T[] {
    const items = this.separated(/ *, */y, item);
    this.token(/ *\] */y);
    return items;
  }

  private separated<T>(separator: RegExp, item: () => T): T[] {
    const items = [item()];
    while (this.take(separator)) items.push(item());
    return items;
  }

  private token(pattern: RegExp): Bytes {
    const token = this.take(pattern);
    if (!token) throw new StructuredError("malformed path");
    return token;
  }
}

/** A bound that was left out is NaN. */
function sliceOf([start, end, stride]: readonly number[]): Step {
  return (from) => {
    const length = isArray(from.value) ? from.value.length : 0;
    const clamp = (index: number): number => (index < 0 ? Math.max(index + length, 0) : Math.min(index, length));
    const [stop, step] = [Number.isNaN(end) ? length : clamp(end), stride || 1];
    const items = [];
    for (let at = clamp(start || 0); step > 0 ? at < stop : at > stop; at += step) items.push(from.item(at));
    return items;
  };
}
