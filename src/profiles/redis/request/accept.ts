import type { ArgReader } from "../../../protocol/args.js";
import { wrongArity } from "../../../protocol/errors.js";
import type { Caller } from "../../profile.js";
import { invalid } from "../arguments.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { parseQuery, type Query } from "../query/query.js";
import { indexToQuery, stateOf } from "../state.js";
import { readRequest } from "./clauses.js";
import type { Request } from "./request.js";

export interface Accepted {
  readonly index: RedisIndex;
  readonly request: Request;
  readonly query: Query;
}

/** Whether Redis needs to know why each hit matches. */
const isScored = ({ command, arrangement, withScores, addScores, excerpts }: Request): boolean =>
  Boolean(withScores || addScores || excerpts) || (command === "SEARCH" && !arrangement?.keys);

/** Refuses the options that this index or protocol cannot serve, and reads the query. */
export function bindRequest({ search, protocol }: Caller, index: RedisIndex, request: Request): Accepted {
  const { keyType, flags } = index.schema;
  if (request.excerpts && keyType === "JSON") throw invalid("HIGHLIGHT/SUMMARIZE is not supported with JSON indexes");
  if (request.excerpts && flags.has("NOHL"))
    throw invalid("Cannot use HIGHLIGHT/SUMMARIZE because NOOFSETS was specified at index level");
  if (request.expands && protocol === 2) throw invalid("EXPAND format is only supported with RESP3");
  if (request.expands && keyType !== "JSON") throw invalid("EXPAND format is only supported with JSON");
  return { index, request, query: parseQuery(index, request, search, isScored(request)) };
}

export function acceptRequest(command: "SEARCH" | "AGGREGATE", caller: Caller, args: ArgReader): Accepted {
  if (args.remaining < 2) throw wrongArity(`FT.${command}`);
  const index = indexToQuery(caller, args.next());
  const accepted = bindRequest(caller, index, readRequest(command, args, stateOf(caller.search).config.values));
  if (caller.search.leavesTraces) index.uses[accepted.query.dialect - 1]++;
  caller.search.count("queries");
  return accepted;
}
