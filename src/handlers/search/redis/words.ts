import { type Bytes, compareBytes, upperAscii, upToNul } from "../../../base/bytes.js";
import { LockedWork, type Work } from "../../../base/slices.js";
import { ArgReader, parseInteger } from "../../../protocol/args.js";
import { errorReply, map, OK, type ProtocolVersion, type Reply, set, status } from "../../../protocol/reply.js";
import { lowerCaseInPlace } from "../../../search/analysis/case-folding.js";
import { invalid } from "../../../profiles/redis/arguments.js";
import type { RedisIndex } from "../../../profiles/redis/indexing/redis-index.js";
import type { Node } from "../../../profiles/redis/query/nodes.js";
import { Options, readDialect } from "../../../profiles/redis/query/options.js";
import { parseTerms } from "../../../profiles/redis/query/query.js";
import { named, real } from "../../../profiles/redis/replies.js";
import { findMisspellings, type SpellingOptions } from "../../../profiles/redis/spelling.js";
import { indexNamed, stateOf } from "../../../profiles/redis/state.js";
import { reclaimingLists } from "../../../search/query/doc-list.js";
import type { Outcome } from "../../../execution/handler.js";
import type { SearchContext } from "../context.js";
import { okAfterBackfill } from "../indexes.js";
import { trieTextOf } from "../../../profiles/redis/trie-text.js";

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
  for (const word of args.rest().map(trieTextOf)) if (word !== "") words.add(word);
  if (words.size > 0) dictionaries.set(name, words);
  return words.size - before;
}

export function ftDictDel({ search }: SearchContext, args: ArgReader): Reply {
  const { dictionaries } = stateOf(search);
  const name = args.next();
  const words = dictionaries.get(name);
  const deleted = args.rest().filter((word) => words?.delete(trieTextOf(word))).length;
  if (words?.size === 0) dictionaries.delete(name);
  return deleted;
}

export function ftDictDump({ search, shuffle }: SearchContext, args: ArgReader): Reply {
  const words = [...(stateOf(search).dictionaries.get(args.next()) ?? [])].sort(compareBytes).map(upToNul);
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

/** Redis looks for each keyword of FT.SPELLCHECK by itself, wherever it stands, and passes over anything else. */
const afterEach = (keyword: string, words: readonly Bytes[]): ArgReader[] =>
  words.flatMap((word, at) => (upperAscii(word) === keyword ? new ArgReader(words, at + 1) : []));

function readDistance(args: ArgReader): number {
  if (args.done) throw invalid("DISTANCE arg is given but no DISTANCE comes after");
  const distance = parseInteger(args.next()) ?? 0;
  if (distance >= 1 && distance <= MAX_DISTANCE) return distance;
  throw invalid(`bad distance given, distance must be a natural number between 1 to ${MAX_DISTANCE}`);
}

function spellingOptionsIn(words: readonly Bytes[], dictionaries: ReadonlyMap<Bytes, Set<Bytes>>): SpellingOptions {
  const [distance = 1] = afterEach("DISTANCE", words).slice(0, 1).map(readDistance);
  const names = { INCLUDE: [] as Bytes[], EXCLUDE: [] as Bytes[] };
  for (const args of afterEach("TERMS", words)) {
    if (args.remaining < 2) throw invalid("TERM arg is given but no TERM params comes after");
    const use: string = args.keyword();
    if (use !== "INCLUDE" && use !== "EXCLUDE") throw invalid("bad format, exlude/include operation was not given");
    names[use].push(args.next());
  }
  function dictionaryNamed(name: Bytes): Set<Bytes> {
    const dictionary = dictionaries.get(name);
    if (!dictionary) throw invalid(`Dict does not exist: ${upToNul(name)}`);
    return dictionary;
  }
  const [included, excluded] = [names.INCLUDE.map(dictionaryNamed), names.EXCLUDE.map(dictionaryNamed)];
  return { distance, included, excluded, isFull: afterEach("FULLSCOREINFO", words).length > 0 };
}

export function ftSpellCheck(context: SearchContext, args: ArgReader): Outcome {
  context.keyspace.expireDue();
  const { config, dictionaries } = stateOf(context.search);
  const index = indexNamed(context, args.next());
  const text = args.next();
  const [dialect] = afterEach("DIALECT", args.rest());
  const options = Object.assign(new Options(), { keepsStopWords: true, dialect: dialect && readDialect(dialect) });
  const { root = { kind: "nothing" } } = parseTerms(index, { text, options, config: config.values }, context.search);
  const spelling = spellingOptionsIn(args.argv, dictionaries);
  index.uses[(options.dialect ?? config.values.DEFAULT_DIALECT) - 1]++;
  return new LockedWork(checkSpelling(index, root, spelling, context.protocol), index.lock, "read");
}
