import type { Bytes } from "../../../base/bytes.js";
import { LockedWork } from "../../../base/slices.js";
import type { Outcome } from "../../../execution/handler.js";
import { preparedWithinLimits, wordingLimits } from "../../../profiles/limits.js";
import { Aggregation } from "../../../profiles/redis/aggregate/index.js";
import { invalid } from "../../../profiles/redis/arguments.js";
import { prepareProfile } from "../../../profiles/redis/profiling.js";
import { explain } from "../../../profiles/redis/query/explain.js";
import { line } from "../../../profiles/redis/replies.js";
import { bindRequest } from "../../../profiles/redis/request/accept.js";
import { readRequest } from "../../../profiles/redis/request/clauses.js";
import { Search } from "../../../profiles/redis/search/index.js";
import { indexNamed, stateOf } from "../../../profiles/redis/state.js";
import type { ArgReader } from "../../../protocol/args.js";
import type { Reply } from "../../../protocol/reply.js";
import type { SearchContext } from "../context.js";

function explanation(context: SearchContext, args: ArgReader): Bytes[] {
  const index = indexNamed(context, args.next());
  const request = readRequest(undefined, args, stateOf(context.search).config.values);
  // INFIELDS does not show.
  request.options.inFields = undefined;
  const accepted = bindRequest(context, index, request);
  // The steps are planned only for the sake of their errors.
  wordingLimits(() =>
    request.command === "SEARCH" ? new Search(context, accepted) : new Aggregation(context, accepted),
  );
  return [...explain(index, accepted.query), ""];
}

export const ftExplain = (context: SearchContext, args: ArgReader): Reply => explanation(context, args).join("\n");

export const ftExplainCli = (context: SearchContext, args: ArgReader): Reply =>
  explanation(context, args).join("\n").split("\n").map(line);

export function ftProfile(context: SearchContext, args: ArgReader): Outcome {
  context.keyspace.expireDue();
  const index = indexNamed(context, args.next());
  const command = (["SEARCH", "AGGREGATE"] as const).find((name) => args.accept(name));
  if (!command) throw invalid("No `SEARCH` or `AGGREGATE` provided");
  const isLimited = args.accept("LIMITED");
  if (!args.accept("QUERY")) throw invalid("The QUERY keyword is expected");
  if (args.done) throw invalid("No query string provided");
  const request = readRequest(command, args, stateOf(context.search).config.values);
  return new LockedWork(
    preparedWithinLimits(() => prepareProfile(context, index, request, isLimited)).work,
    index.lock,
    "read",
  );
}
