import { monotonicMs } from "../../../base/real-time.js";
import type { Work } from "../../../base/slices.js";
import { CommandError } from "../../../protocol/errors.js";
import { listOf } from "../../../search/query/doc-list.js";
import { withTimeout } from "../../../search/query/execute.js";
import type { SearchModule } from "../../module.js";
import { DEFAULT_TIMEOUT_MS } from "../config.js";
import type { Accepted } from "../request/accept.js";
import { noEvidence } from "./evidence.js";
import { type Matches, narrowed } from "./execute.js";
import { Scores } from "./scores.js";

const TIMED_OUT = "Timeout limit was reached";

/** Redis reads this many matches before it first looks at the clock. */
const MATCHES_ALWAYS_READ = 99;
const LEAST_TO_TIME_OUT = 1000;

/** One way of answering a request. */
export interface Run<T> {
  /** Those that it has found so far. */
  readonly matches: Matches | undefined;
  answer(): Work<T>;
  /** The same from the start, for some of the matches. */
  answerFor(matches: Matches): Work<T>;
}

/** The least that Redis could have got to. If our time ran out before all matches were found, we have none. */
function partOf({ index, request, query }: Accepted, found: Matches | undefined): Matches {
  const cut = { isPartial: true, warnings: [TIMED_OUT] };
  if (!found) {
    const [docs, scorer] = [listOf([]), query.scorer(index, query.options, request.config)];
    return { docs, distances: new Map(), scores: new Scores(docs, scorer, noEvidence, 0), ...cut };
  }
  if (found.docs.length <= MATCHES_ALWAYS_READ) return found;
  const inOrder = query.knn ? found.docs : index.ages.inOrder(found.docs);
  return { ...narrowed(found, Array.from(inOrder.subarray(0, MATCHES_ALWAYS_READ))), ...cut };
}

function* orInPart<T>(run: Run<T>, limitMs: number, accepted: Accepted, search: SearchModule): Work<T> {
  const timedOut = new CommandError("query timed out", { limitMs }, TIMED_OUT);
  const start = monotonicMs();
  try {
    const answer = yield* withTimeout(run.answer(), limitMs, () => timedOut);
    // Work without a pause is looked at afterwards, but not in a small index, where only our warming up takes time.
    const isSmall = accepted.index.documents.size < LEAST_TO_TIME_OUT;
    if (isSmall || accepted.request.cursor || monotonicMs() - start <= limitMs) return answer;
    throw timedOut;
  } catch (error) {
    const { config, isProfiled } = accepted.request;
    if (error !== timedOut || (config.ON_TIMEOUT === "fail" && !isProfiled)) throw error;
  }
  const matches = partOf(accepted, run.matches);
  if (matches.isPartial)
    search.warn(
      "partial-results",
      `The query took more than its ${limitMs} ms, and Redis then answers with what it has found so far; raise ` +
        "TIMEOUT, or set ON_TIMEOUT to FAIL for an error.",
    );
  return yield* run.answerFor(matches);
}

/** The default timeout is not applied: on a busy machine it would cut queries short that the real server answers. */
export function withinTimeout<T>(run: Run<T>, accepted: Accepted, search: SearchModule): Work<T> {
  const { config, cursor } = accepted.request;
  const limitMs = accepted.query.options.timeoutMs ?? (config.TIMEOUT === DEFAULT_TIMEOUT_MS ? 0 : config.TIMEOUT);
  // A cursor that has run out of time goes on at its next read, and so loses nothing.
  const isLimited = limitMs > 0 && (!cursor || config.ON_TIMEOUT === "fail");
  return isLimited ? orInPart(run, limitMs, accepted, search) : run.answer();
}
