import { decodeUtf8, upToNul } from "../../../base/bytes.js";
import type { ArgReader } from "../../../protocol/args.js";
import { refusal } from "../../../protocol/errors.js";
import { parseDouble } from "../../../base/numbers.js";
import type { Reply } from "../../../protocol/reply.js";
import {
  type Clauses,
  invalid,
  MAX_COUNT,
  MISSING,
  readClauses,
  readTruncated,
} from "../../../profiles/redis/arguments.js";
import { real } from "../../../profiles/redis/replies.js";
import { Suggestions } from "../../../profiles/redis/suggestions.js";
import type { SearchContext } from "../context.js";

const LONGEST_PREFIX = 199;
const MOST_CHARACTERS = 99;
/** TRIM drops what the best outscores by more than this. */
const TRIM_RATIO = 10;

export function ftSugAdd({ db }: SearchContext, args: ArgReader): Reply {
  const [key, text, scoreText] = args.take(3);
  let increments = false;
  let payload;
  while (!args.done)
    if (args.accept("INCR")) increments = true;
    else if (!args.accept("PAYLOAD")) throw invalid(`Unknown argument \`${upToNul(args.next())}\``);
    else if (args.done) throw invalid(`Invalid payload: ${MISSING}`);
    else payload = args.next();
  const suggestions = db.getAs(key, Suggestions) ?? new Suggestions();
  const score = parseDouble(scoreText);
  if (score === undefined) throw refusal("invalid score");
  suggestions.add({ text, score, payload }, increments);

  db.set(key, suggestions);
  db.changed(key, "module", "ft.sugadd");
  return suggestions.size;
}

export function ftSugDel({ db }: SearchContext, args: ArgReader): Reply {
  const key = args.next();
  const suggestions = db.getAs(key, Suggestions);
  if (!suggestions?.delete(args.next())) return 0;
  db.shrank(key, suggestions, "module", "ft.sugdel");
  return 1;
}

export const ftSugLen = ({ db }: SearchContext, args: ArgReader): Reply =>
  db.getAs(args.next(), Suggestions)?.size ?? 0;

interface GetOptions {
  max: number;
  fuzzy?: boolean;
  trims?: boolean;
  withScores?: boolean;
  withPayloads?: boolean;
}

const GET_OPTIONS: Clauses<GetOptions> = {
  MAX: (options, args) => (options.max = readTruncated(args, (reason) => invalid(`MAX: ${reason}`), 1, MAX_COUNT)),
  FUZZY: (options) => (options.fuzzy = true),
  TRIM: (options) => (options.trims = true),
  WITHSCORES: (options) => (options.withScores = true),
  WITHPAYLOADS: (options) => (options.withPayloads = true),
  OPTIMIZE() {},
};

export function ftSugGet({ db }: SearchContext, args: ArgReader): Reply {
  const [key, prefix] = args.take(2);
  if (prefix.length > LONGEST_PREFIX) throw invalid("Invalid query length");
  const {
    max,
    fuzzy = false,
    trims,
    withScores,
    withPayloads,
  } = readClauses<GetOptions>(args, GET_OPTIONS, { max: 5 });
  if (!args.done) throw invalid(`Unrecognized argument: ${upToNul(args.next())}`);
  const suggestions = db.getAs(key, Suggestions);
  if (suggestions && decodeUtf8(prefix).length > MOST_CHARACTERS) throw invalid("Invalid query");
  const found = suggestions?.complete(prefix, max, fuzzy) ?? [];
  return found
    .filter(
      ({ score }, at) =>
        !trims || at === 0 || !(found[0].score > 0 && score < Math.fround(found[0].score / TRIM_RATIO)),
    )
    .flatMap(({ text, score, payload }) => [
      text,
      ...(withScores ? [real(score)] : []),
      ...(withPayloads ? [payload ?? null] : []),
    ]);
}
