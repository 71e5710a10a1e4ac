import { type Bytes, compareBytes, upperAscii } from "../../../base/bytes.js";
import { LockedWork, type Work } from "../../../base/slices.js";
import { type ArgReader, parseInteger } from "../../../protocol/args.js";
import { errorReply, map, OK, type ProtocolVersion, type Reply, set, status } from "../../../protocol/reply.js";
import { lowerCaseInPlace } from "../../../search/analysis/case-folding.js";
import { invalid } from "../../../profiles/redis/arguments.js";
import type { RedisIndex } from "../../../profiles/redis/indexing/redis-index.js";
import type { Node } from "../../../profiles/redis/query/nodes.js";
import { defaultOptions, readDialect } from "../../../profiles/redis/query/options.js";
import { parseTerms } from "../../../profiles/redis/query/query.js";
import { named, real } from "../../../profiles/redis/replies.js";
import { findMisspellings, type SpellingOptions } from "../../../profiles/redis/spelling.js";
import { indexNamed, stateOf } from "../../../profiles/redis/state.js";
import { reclaimingLists } from "../../../search/query/doc-list.js";
import type { Outcome } from "../../../execution/handler.js";
import type { SearchContext } from "../context.js";
import { okAfterBackfill } from "../indexes.js";

const MAX_DISTANCE = 4;
const IS_KNOWN = "term exists in index";

export function ftSynUpdate(context: SearchContext, args: ArgReader): Outcome {
  const index = indexNamed(context, args.next());
  const group = args.next();
  const skipsScan = args.accept("SKIPINITIALSCAN");
  index.addSynonyms(group, args.rest().map(lowerCaseInPlace));
  if (skipsScan) return OK;
  context.search.catalog.rescan(index);
  return okAfterBackfill(context, index);
}

export function ftSynDump(context: SearchContext, args: ArgReader): Reply {
  const entries = [...indexNamed(context, args.next()).synonyms.groupsByWord];
  return map((context.shuffle?.(entries) ?? entries).flatMap(([word, groups]) => [word, [...groups]]));
}

export function ftDictAdd({ search }: SearchContext, args: ArgReader): Reply {
  const { dictionaries } = stateOf(search);
  const name = args.next();
  const words = dictionaries.get(name) ?? new Set<Bytes>();
  const before = words.size;
  for (const word of args.rest()) if (word !== "") words.add(word);
  if (words.size > 0) dictionaries.set(name, words);
  return words.size - before;
}

export function ftDictDel({ search }: SearchContext, args: ArgReader): Reply {
  const { dictionaries } = stateOf(search);
  const name = args.next();
  const words = dictionaries.get(name);
  const deleted = args.rest().filter((word) => words?.delete(word)).length;
  if (words?.size === 0) dictionaries.delete(name);
  return deleted;
}

export function ftDictDump({ search, shuffle }: SearchContext, args: ArgReader): Reply {
  const words = [...(stateOf(search).dictionaries.get(args.next()) ?? [])].sort(compareBytes);
  return set(shuffle?.(words) ?? words);
}

function* checkSpelling(
  index: RedisIndex,
  root: Node,
  options: SpellingOptions,
  protocol: ProtocolVersion,
): Work<Reply> {
  const misspellings = yield* reclaimingLists(findMisspellings(index, root, options));
  const total = options.isFull ? [index.documents.size] : [];
  if (protocol === 2)
    return [
      ...total,
      ...misspellings.map(({ term, suggestions }) => [
        status("TERM"),
        term,
        suggestions?.map(({ word, score }) => [real(score), word]) ?? status(IS_KNOWN),
      ]),
    ];
  const results = misspellings.flatMap(({ term, suggestions }) => [
    term,
    suggestions?.map(({ word, score }) => map([word, real(score)])) ?? errorReply(IS_KNOWN),
  ]);
  return named({ total_docs: total[0], results: map(results) });
}

export function ftSpellCheck(context: SearchContext, args: ArgReader): Outcome {
  context.keyspace.expireDue();
  const { config, dictionaries } = stateOf(context.search);
  const index = indexNamed(context, args.next());
  const text = args.next();
  const options = { ...defaultOptions(), keepsStopWords: true };
  const spelling: SpellingOptions = { distance: 1, included: [], excluded: [] };
  // Redis looks for the keywords that it knows, and passes over anything else.
  while (!args.done) {
    const keyword = args.keyword();
    if (keyword === "DIALECT") options.dialect = readDialect(args);
    else if (keyword === "FULLSCOREINFO") spelling.isFull = true;
    else if (keyword === "DISTANCE") {
      if (args.done) throw invalid("DISTANCE arg is given but no DISTANCE comes after");
      spelling.distance = parseInteger(args.next()) ?? 0;
      if (spelling.distance < 1 || spelling.distance > MAX_DISTANCE)
        throw invalid(`bad distance given, distance must be a natural number between 1 to ${MAX_DISTANCE}`);
    } else if (keyword === "TERMS") {
      if (args.remaining < 2) throw invalid("TERM arg is given but no TERM params comes after");
      const [use, name] = [upperAscii(args.next()), args.next()];
      if (use !== "INCLUDE" && use !== "EXCLUDE") throw invalid("bad format, exlude/include operation was not given");
      const words = dictionaries.get(name);
      if (!words) throw invalid(`Dict does not exist: ${name}`);
      (use === "INCLUDE" ? spelling.included : spelling.excluded).push(words);
    }
  }
  index.uses[(options.dialect ?? config.values.DEFAULT_DIALECT) - 1]++;
  const { root = { kind: "nothing" } } = parseTerms(index, { text, options, config: config.values }, context.search);
  return new LockedWork(checkSpelling(index, root, spelling, context.protocol), index.lock, "read");
}
