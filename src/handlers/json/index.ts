import { JsonError } from "../../json/errors.js";
import type { Flavor } from "../../profiles/identity.js";
import { adapted, type Handler, type Handlers } from "../../execution/handler.js";
import { arrayHandlers } from "./arrays.js";
import { debugHandlers } from "./debug.js";
import type { Dialect } from "./dialect.js";
import { readHandlers } from "./read.js";
import { redisDialect } from "./redis-dialect.js";
import { type JsonHandlers, JsonRequest } from "./request.js";
import { scalarHandlers } from "./scalars.js";
import { valkeyDialect } from "./valkey-dialect.js";
import { writeHandlers } from "./write.js";

const DIALECTS: Readonly<Record<Flavor, Dialect>> = { valkey: valkeyDialect, redis: redisDialect };

const inDialect =
  (serve: JsonHandlers[string]): Handler =>
  (context, args) => {
    const request = new JsonRequest(context, args, DIALECTS[context.flavor]);
    try {
      return serve(request);
    } catch (error) {
      throw error instanceof JsonError ? request.dialect.reword(error, request.pathText) : error;
    }
  };

const handlers = { ...readHandlers, ...writeHandlers, ...scalarHandlers, ...arrayHandlers, ...debugHandlers };

export const jsonHandlers: Handlers = adapted(handlers, inDialect);
