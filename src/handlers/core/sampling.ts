import type { Bytes } from "../../base/bytes.js";
import { type Random, shuffle } from "../../base/random.js";
import type { NamedCollection } from "../../keyspace/collection.js";
import { outOfRange, refusal } from "../../protocol/errors.js";
import type { Reply } from "../../protocol/reply.js";
import type { Handler } from "../../execution/handler.js";
import { INT64_MAX } from "./arithmetic.js";
import { pairsReply, shuffled } from "./collections.js";
import { checkReplySize, ELEMENT_BYTES, ITEM_BYTES } from "./room.js";

/** `count` different names, or all if there are no more. */
export function drawDistinct(collection: NamedCollection, count: number, random: Random): Bytes[] {
  if (count >= collection.size) return collection.names();
  // Drawing until enough differ would mostly repeat itself.
  if (count * 2 > collection.size) return shuffle(collection.names(), random).slice(0, count);
  const names = new Set<Bytes>();
  while (names.size < count) names.add(collection.randomName(random) ?? "");
  return [...names];
}

function drawRepeating(collection: NamedCollection, count: number, random: Random): Bytes[] {
  return Array.from({ length: count }, () => collection.randomName(random) ?? "");
}

interface Values<T> {
  /** The keyword that asks for them. */
  readonly option: string;
  of(collection: T, name: Bytes): Reply;
}

/** HRANDFIELD, SRANDMEMBER or ZRANDMEMBER. A negative count allows repeats. */
export const randomNames =
  <T extends NamedCollection>(type: new () => T, values?: Values<NoInfer<T>>): Handler =>
  (context, args) => {
    const { db, keyspace } = context;
    const key = args.next();
    if (args.done) return db.readAs(key, type)?.randomName(keyspace.random) ?? null;
    if (!values && args.remaining > 1) args.expectEnd();
    const count = args.int64();
    if (count < -INT64_MAX) throw outOfRange(-INT64_MAX, INT64_MAX);
    const withValues = values && args.accept(values.option);
    args.expectEnd();
    if (withValues && (count < 0 ? -count : count) > INT64_MAX / 2n) throw refusal("value is out of range");

    const collection = db.readAs(key, type);
    if (!collection) return [];
    const wanted = count < 0 ? -Number(count) : Math.min(Number(count), collection.size);
    checkReplySize(wanted * (withValues ? ELEMENT_BYTES : 2 * ITEM_BYTES));
    const draw = count < 0 ? drawRepeating : drawDistinct;
    const names = shuffled(context, draw(collection, wanted, keyspace.random));
    if (!withValues) return names;
    const pairs = names.map((name) => [name, values.of(collection, name)]);
    return pairsReply(context, pairs);
  };
