import type { Bytes } from "../../base/bytes.js";
import type { EventClass } from "../../keyspace/changes.js";
import type { JsonError, JsonFault } from "../../json/errors.js";
import type { JsonPath } from "../../json/path.js";
import type { JsonNumber, JsonValue } from "../../json/value.js";
import type { CommandError } from "../../protocol/errors.js";
import type { ProtocolVersion, Reply } from "../../protocol/reply.js";

export type Operation = "add" | "multiply" | "power";

/** The first index, and the one after the last. */
export type Range = readonly [start: number, end: number];

/** All in which valkey-json and RedisJSON differ. The handlers are shared. */
export interface Dialect {
  readonly parsePath: (text: Bytes) => JsonPath;
  readonly parseValue: (text: Bytes) => JsonValue;
  /** `path` is the one that the command was working on. */
  readonly reword: (error: JsonError, path: Bytes) => CommandError;

  /** The class of its keyspace notifications. */
  readonly eventClass: EventClass;
  /** Whether replacing a whole document keeps its key's expiry. */
  readonly keepsExpiry: boolean;
  /** JSON.SET's reply when the path names no place to write to. */
  readonly nothingSet: Reply;
  /** Whether JSON.SET XX below the root of a missing key is merely a condition not met. */
  readonly checksConditionFirst: boolean;
  /** How JSON.MSET refuses a path below the root of a missing key. */
  readonly newKeyInMset: JsonFault;
  /** Which match answers for a legacy path that changed several arrays or booleans. */
  readonly legacyAnswer: "first" | "last";
  /** Whether asking for lengths or names by JSONPath is an error when the key is missing. */
  readonly measuringNeedsKey: boolean;
  /** What gives nil, rather than an error, in JSON.MGET and in JSON.OBJLEN. */
  readonly nilInMget: readonly JsonFault[];
  readonly nilInObjlen: readonly JsonFault[];
  /** JSON.OBJKEYS's entry for a match that is not an object. */
  readonly noNames: Reply;

  readonly calculate: (operation: Operation, a: JsonNumber, b: JsonNumber) => JsonNumber;
  /** What JSON.CLEAR makes of a value; undefined if it leaves it alone. */
  readonly cleared: (value: JsonValue) => JsonValue | undefined;
  /** The items that JSON.ARRTRIM keeps. */
  readonly trimRange: (start: number, stop: number, length: number) => Range;
  /** The items that JSON.ARRINDEX looks at. */
  readonly searchRange: (start: number, stop: number, length: number) => Range;

  /** The new numbers, with null for each match that is no number. */
  readonly numbersReply: (results: (JsonNumber | null)[], legacy: boolean, protocol: ProtocolVersion) => Reply;
  /** One name for a legacy path, a list for JSONPath, null if there is nothing. */
  readonly typesReply: (names: string | string[] | null, protocol: ProtocolVersion) => Reply;
  /** How JSON.RESP gives a double, and an object's members. */
  readonly doubleReply: (value: number) => Reply;
  readonly membersReply: (members: Reply[][]) => Reply[];
}
