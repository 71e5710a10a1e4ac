// valkey-json and RedisJSON have the same commands, and differ in nearly every one: each has its own handlers.
import type { Handler, Handlers } from "../../execution/handler.js";
import { changeHandlers as redisChanges } from "./redis/change.js";
import { readHandlers as redisReads } from "./redis/read.js";
import { RedisRequest } from "./redis/request.js";
import { writeHandlers as redisWrites } from "./redis/write.js";
import type { JsonParts } from "./request.js";
import { changeHandlers } from "./valkey/change.js";
import { debugHandlers } from "./valkey/debug.js";
import { readHandlers } from "./valkey/read.js";
import { ValkeyRequest } from "./valkey/request.js";
import { writeHandlers } from "./valkey/write.js";

const VALKEY = { ...readHandlers, ...writeHandlers, ...changeHandlers, ...debugHandlers };
const REDIS = { ...redisReads, ...redisWrites, ...redisChanges };

export function jsonHandlers(parts: JsonParts): Handlers {
  const handlerOf =
    (name: string): Handler =>
    (context, args) =>
      context.flavor === "redis"
        ? REDIS[name](new RedisRequest(name, context, args, parts))
        : VALKEY[name](new ValkeyRequest(name, context, args, parts));
  return Object.fromEntries(Object.keys({ ...VALKEY, ...REDIS }).map((name) => [name, handlerOf(name)]));
}
