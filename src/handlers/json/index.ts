import spec from "../../../commands/json.json" with { type: "json" };
import { JsonError } from "../../json/errors.js";
import type { ProfileName } from "../../profiles/profile.js";
import type { Family } from "../../execution/family.js";
import type { Handler } from "../../execution/handler.js";
import { arrayHandlers } from "./arrays.js";
import { debugHandlers } from "./debug.js";
import type { Dialect } from "./dialect.js";
import { readHandlers } from "./read.js";
import { redisDialect } from "./redis-dialect.js";
import { type JsonHandlers, JsonRequest } from "./request.js";
import { scalarHandlers } from "./scalars.js";
import { valkeyDialect } from "./valkey-dialect.js";
import { writeHandlers } from "./write.js";

const DIALECTS: Readonly<Record<ProfileName, Dialect>> = {
  valkey: valkeyDialect,
  "valkey-1.2": valkeyDialect,
  redis: redisDialect,
};

const inDialect =
  (serve: JsonHandlers[string]): Handler =>
  (context, args) => {
    const request = new JsonRequest(context, args, DIALECTS[context.search.profile.name]);
    try {
      return serve(request);
    } catch (error) {
      throw error instanceof JsonError ? request.dialect.reword(error, request.pathText) : error;
    }
  };

const handlers = { ...readHandlers, ...writeHandlers, ...scalarHandlers, ...arrayHandlers, ...debugHandlers };

export const jsonFamilies: readonly Family[] = [
  { spec, handlers: Object.fromEntries(Object.entries(handlers).map(([name, serve]) => [name, inDialect(serve)])) },
];
