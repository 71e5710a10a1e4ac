import { type Bytes, compareBytes } from "../../base/bytes.js";
import type { Database } from "../../keyspace/database.js";
import { Hash } from "../../keyspace/hash.js";
import { List } from "../../keyspace/list.js";
import { MemberSet } from "../../keyspace/set.js";
import { SortedSet } from "../../keyspace/sorted-set.js";
import { EditableString } from "../../keyspace/string.js";
import type { ArgReader } from "../../protocol/args.js";
import { refusal, syntaxError, wrongType } from "../../protocol/errors.js";
import type { CommandContext, Handler, Handlers } from "../../execution/handler.js";
import { shuffled, store } from "./collections.js";
import { slotOf, slotOfPattern } from "../../protocol/slots.js";
import { readFloat } from "./floats.js";
import { ELEMENT_BYTES, ITEM_BYTES, ReplySize, reserve } from "./room.js";

interface SortOptions {
  by?: Bytes;
  /** Set by a BY pattern that has no star. */
  unsorted?: boolean;
  alpha?: boolean;
  descending?: boolean;
  offset: number;
  count: number;
  readonly get: Bytes[];
  destination?: Bytes;
}

function parseOptions(args: ArgReader, mayStore: boolean, mayLookUp: boolean, slot: number | undefined): SortOptions {
  const options: SortOptions = { offset: 0, count: -1, get: [] };
  while (!args.done) {
    const option = args.keyword();
    if (option === "ASC" || option === "DESC") options.descending = option === "DESC";
    else if (option === "ALPHA") options.alpha = true;
    else if (option === "LIMIT" && args.remaining > 1)
      [options.offset, options.count] = [args.integer(), args.integer()];
    else if (option === "STORE" && mayStore) options.destination = args.next();
    else if (option === "GET") options.get.push(args.next());
    else if (option === "BY") options.by = args.next();
    else throw syntaxError();
    const pattern =
      option === "GET" ? options.get.at(-1) : option === "BY" && options.by?.includes("*") ? options.by : "#";
    if (slot !== undefined && pattern !== "#" && slotOfPattern(pattern ?? "") !== slot)
      throw refusal(
        `${option} option of SORT denied in Cluster mode when keys formed by the pattern may be in different slots.`,
      );
    if (!mayLookUp && (option === "GET" || (option === "BY" && options.by?.includes("*"))))
      throw refusal(`${option} option of SORT denied due to insufficient ACL permissions.`);
    options.unsorted ||= options.by?.includes("*") === false;
  }
  return options;
}

/** `#` is the element itself. Otherwise it replaces the first star, to name a string or with `->field` a hash. */
function lookUp(db: Database, pattern: Bytes, element: Bytes, copies: ReplySize): Bytes | undefined {
  if (pattern === "#") return element;
  const star = pattern.indexOf("*");
  if (star < 0) return undefined;
  const arrow = pattern.indexOf("->", star);
  const field = arrow < 0 ? "" : pattern.slice(arrow + 2);
  const value = db.read(pattern.slice(0, star) + element + pattern.slice(star + 1, field ? arrow : undefined));
  if (field) return value instanceof Hash ? value.get(field) : undefined;
  if (!(value instanceof EditableString)) return typeof value === "string" ? value : undefined;
  copies.add(value.length);
  return value.slice();
}

function parseWeight({ flavor }: CommandContext, text: Bytes | undefined): number {
  const weight = text === undefined ? 0 : readFloat(flavor, text);
  if (weight === undefined) throw refusal("One or more scores can't be converted into double");
  return weight;
}

function sorted(
  context: CommandContext,
  elements: Bytes[],
  { by = "#", alpha, descending }: Partial<SortOptions>,
): Bytes[] {
  reserve(context, elements.length, ELEMENT_BYTES / 2);
  const size = new ReplySize();
  const items = elements.map((element) => {
    const weight = lookUp(context.db, by, element, size);
    // Numbers tie-break by element. Texts do not, and a missing one comes before all.
    return alpha
      ? { element, number: Number(weight !== undefined), text: weight ?? "" }
      : { element, number: parseWeight(context, weight), text: element };
  });
  const direction = descending ? -1 : 1;
  items.sort((a, b) => direction * (a.number - b.number || compareBytes(a.text, b.text)));
  return items.map(({ element }) => element);
}

function elementsInOrder(context: CommandContext, key: Bytes, options: SortOptions): Bytes[] {
  const { db } = context;
  const source = db.read(key) ?? new List();
  if (!(source instanceof List || source instanceof MemberSet || source instanceof SortedSet)) throw wrongType();
  if (source instanceof SortedSet) source.outgrowListpack();
  const elements = source instanceof List ? source.slice() : source.names();
  if (!options.unsorted) return sorted(context, elements, options);
  if (!(source instanceof MemberSet)) return options.descending ? elements.reverse() : elements;
  // A set has no order of its own, and what is stored or scripted must not be left to chance.
  if (options.destination === undefined && !context.isScripted) return shuffled(context, elements);
  return sorted(context, elements, { alpha: true, descending: options.descending });
}

const sort =
  ({ mayStore }: { mayStore: boolean }): Handler =>
  (context, args) => {
    const key = args.next();
    const options = parseOptions(
      args,
      mayStore,
      context.mayReadAnyKey(args.argv),
      context.clustered ? slotOf(args.argv[1]) : undefined,
    );
    const { count, get, destination } = options;
    const from = Math.max(0, options.offset);
    const page = elementsInOrder(context, key, options).slice(from, count < 0 ? undefined : from + count);
    const patterns = get.length > 0 ? get : ["#"];
    const size = new ReplySize().add(page.length * patterns.length * ITEM_BYTES);
    const values = page.flatMap((element) =>
      patterns.map((pattern) => size.counting(lookUp(context.db, pattern, element, size) ?? null)),
    );
    if (destination === undefined) return values;
    reserve(context, values.length, 2 * ITEM_BYTES);
    return store(context.db, destination, List.of(values.map((value) => value ?? "")), "list", "sortstore");
  };

export const sortHandlers: Handlers = { SORT: sort({ mayStore: true }), SORT_RO: sort({ mayStore: false }) };
