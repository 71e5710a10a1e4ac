// The redis profile is 8.0, and the real server at hand is usually a later one. What that has added is no difference.
import { inGroups, isArray, itemsOf, type Noted } from "../src/transfer/notation.js";
import { type Command, nameOf, wordsOf } from "./case.js";

const LATER_STREAM_FIELDS = /^(idmp-|pids-|iids-|nacked-)/;

export const needsLaterRedis = (command: Command): boolean =>
  nameOf(command) === "SET" && wordsOf(command).some((word) => /^IFEQ$/i.test(word));

function withoutLaterFields(reply: Noted): Noted {
  const items = itemsOf(reply);
  if (!items) return reply;
  const isLater = ([name]: readonly Noted[]): boolean => typeof name === "string" && LATER_STREAM_FIELDS.test(name);
  const kept = inGroups(items, 2).flatMap((pair) => (isLater(pair) ? [] : pair.map(withoutLaterFields)));
  return isArray(reply) ? kept : { "%": kept };
}

export const asOfRedis80 = (command: Command, reply: Noted): Noted =>
  nameOf(command) === "XINFO" ? withoutLaterFields(reply) : reply;
