// Replies into Lua values and back. `protocol` is the script's own (`redis.setresp`), not that of its caller.
import { type Bytes, upToNul } from "../base/bytes.js";
import { formatDouble, parseLooseDouble } from "../base/numbers.js";
import { unpack } from "../base/packed-list.js";
import {
  double,
  errorReply,
  isList,
  map,
  type ProtocolVersion,
  type Reply,
  set,
  status,
  type TaggedReply,
  verbatim,
} from "../protocol/reply.js";
import { type Library, type Stack, toInt64 } from "./lua/stack.js";

const MAX_REPLY_DEPTH = 1000;

/** The first word of an error is its code, so a single word gets one put in front. */
export const errorTable = (text: Bytes): Library => ({ err: text.includes(" ") ? text : `ERR ${text}` });

export function pushReply(lua: Stack, reply: Reply, protocol: ProtocolVersion): void {
  if (reply === null) lua.push(protocol === 3 ? null : false);
  else if (typeof reply === "string") lua.push(reply);
  else if (typeof reply === "boolean" && protocol === 3) lua.push(reply);
  else if (typeof reply !== "object") lua.push(Number(reply));
  else {
    lua.visit();
    if (isList(reply)) lua.pushList(reply, (item) => pushReply(lua, item, protocol));
    else pushTagged(lua, reply, protocol);
  }
}

function pushTagged(lua: Stack, reply: TaggedReply, protocol: ProtocolVersion): void {
  const resp3 = protocol === 3;
  switch (reply.kind) {
    case "status":
      return lua.push({ ok: reply.text });
    case "error":
      return lua.push(errorTable(reply.text));
    case "double":
      return lua.push(resp3 ? { double: parseLooseDouble(reply.text) ?? NaN } : reply.text);
    case "big-number":
      return lua.push(resp3 ? { big_number: reply.text } : reply.text);
    case "verbatim":
      return lua.push(resp3 ? { verbatim_string: { string: reply.text, format: "txt" } } : reply.text);
    case "null-array":
      return pushReply(lua, null, protocol);
    case "packed":
      return pushReply(lua, unpack(reply.list), protocol);
    case "map":
    case "set":
      return resp3 ? pushCollection(lua, reply.kind, reply.items) : pushReply(lua, reply.items, protocol);
    case "push":
    case "sequence":
      return pushReply(lua, reply.items, protocol);
  }
}

/** `{map = {name = value}}` or `{set = {member = true}}`. */
function pushCollection(lua: Stack, kind: "map" | "set", items: readonly Reply[]): void {
  lua.results({}, {});
  for (let at = 0; at < items.length;) {
    pushReply(lua, items[at++], 3);
    pushReply(lua, kind === "map" ? items[at++] : true, 3);
    lua.popIntoEntry();
  }
  lua.popIntoField(lua.top - 1, kind);
}

export function toReply(lua: Stack, index: number, protocol: ProtocolVersion, depth = 0): Reply {
  if (depth > MAX_REPLY_DEPTH) return errorReply("ERR reached lua stack limit");
  lua.visit();
  switch (lua.type(index)) {
    case "string":
      return lua.checkString(index);
    case "number":
      return toInt64(lua.number(index));
    case "boolean":
      return protocol === 3 ? lua.boolean(index) : lua.boolean(index) ? 1 : null;
    case "table": {
      const { top } = lua;
      const convert = (member: number): Reply => toReply(lua, member, protocol, depth + 1);
      const reply = taggedValue(lua, index) ?? collection(lua, index, convert);
      lua.top = top;
      return reply;
    }
    default:
      return null;
  }
}

/** Pushes the field if it has this type. */
function findField(lua: Stack, table: number, name: Bytes, type: "string" | "number" | "table"): boolean {
  lua.pushField(table, name);
  const found = lua.type(-1) === type;
  if (!found) lua.pop();
  return found;
}

/** The real server holds these lines as C strings. */
const lineOnTop = (lua: Stack): Bytes => upToNul(lua.checkString(-1));

function taggedValue(lua: Stack, table: number): Reply | undefined {
  if (findField(lua, table, "err", "string")) return errorReply(lineOnTop(lua));
  if (findField(lua, table, "ok", "string")) return status(lineOnTop(lua));
  if (findField(lua, table, "double", "number")) return double(formatDouble(lua.number(-1)));
  if (findField(lua, table, "big_number", "string"))
    return { kind: "big-number", text: lua.checkString(-1).replace(/[\r\n]/g, " ") };
  const isVerbatim =
    findField(lua, table, "verbatim_string", "table") &&
    findField(lua, lua.top, "format", "string") &&
    findField(lua, lua.top - 1, "string", "string");
  return isVerbatim ? verbatim(lua.checkString(-1)) : undefined;
}

function collection(lua: Stack, table: number, convert: (index: number) => Reply): Reply {
  const items: Reply[] = [];
  if (findField(lua, table, "map", "table")) {
    lua.forEachEntry(lua.top, (key, value) => items.push(convert(key), convert(value)));
    return map(items);
  }
  if (findField(lua, table, "set", "table")) {
    lua.forEachEntry(lua.top, (key) => items.push(convert(key)));
    return set(items);
  }
  for (lua.pushItem(table, 1); !lua.isAbsent(-1); lua.pushItem(table, items.length + 1)) {
    items.push(convert(lua.top));
    lua.pop();
  }
  return items;
}
