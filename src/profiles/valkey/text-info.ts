// FT._DEBUG TEXTINFO, which shows the words of an index. The other subcommands are about the module's own machinery.
import { type Bytes, looksLikeUtf8, upperAscii } from "../../base/bytes.js";
import type { ArgReader } from "../../protocol/args.js";
import { notEmulated } from "../../protocol/errors.js";
import type { Reply } from "../../protocol/reply.js";
import { reversed } from "../../search/text/text-index.js";
import type { Caller } from "../profile.js";
import { readText } from "./arguments.js";
import { invalid } from "./errors.js";
import type { ValkeyIndex } from "./indexing/valkey-index.js";
import type { Release } from "./releases.js";

/** Each position of a word in a document, followed by a bit for each TEXT field that has it there. */
function positionsIn({ text, schema }: ValkeyIndex, doc: number, id: number): number[] {
  const masks = new Map<number, bigint>();
  for (const [field, { contents }] of text.fields.entries()) {
    const { items, start, end } = contents.run(doc);
    for (let at = start; at < end; at++) {
      const position = schema.text.offsets ? at - start : 0;
      if (items[at] === id) masks.set(position, (masks.get(position) ?? 0n) | (1n << BigInt(field)));
    }
  }
  return [...masks]
    .sort(([a], [b]) => a - b)
    .flat()
    .map(Number);
}

function wordsReply(index: ValkeyIndex, ids: readonly number[], spell: (word: Bytes) => Bytes, args: ArgReader): Reply {
  const [withKeys, withPositions] = [args.accept("WITHKEYS"), args.accept("WITHPOSITIONS")];
  const holdersOf = (id: number): Reply[] =>
    [...index.liveDocuments()].flatMap((doc) => {
      const [key, positions] = [index.documents.keyOf(doc), positionsIn(index, doc, id)];
      return positions.length === 0 ? [] : [withPositions ? [key, ...positions] : key];
    });
  return ids.map((id) => (withKeys ? [spell(index.text.termOf(id)), ...holdersOf(id)] : spell(index.text.termOf(id))));
}

export function textInfo(release: Release, { db, search }: Caller, args: ArgReader): Reply {
  if (release.hidesDebugCommand && !search.limits["debug-mode"]) {
    const quoted = args.rest().map((arg) => ` '${arg}'`);
    throw invalid(`ERR unknown command '${args.argv[0]}', with args beginning with:${quoted.join("")}`);
  }
  const subcommand = upperAscii(readText(args));
  if (subcommand !== "TEXTINFO" || !release.hasText) throw notEmulated(`FT._DEBUG ${subcommand.slice(0, 128)}`);
  const index = search.requireIndex(db, readText(args)) as ValkeyIndex;
  const { text } = index;
  const view = upperAscii(readText(args));
  if (view === "STEM") throw notEmulated("FT._DEBUG TEXTINFO with STEM");
  if (!["PREFIX", "SUFFIX", "LEXER"].includes(view)) throw invalid(`Unknown subcommand ${view}`);
  const given = readText(args);
  if (view === "PREFIX") return wordsReply(index, text.withPrefix(given), (word) => word, args);
  if (view === "LEXER") {
    if (!looksLikeUtf8(given)) throw invalid("Invalid UTF-8");
    return [...text.analyzer.words(given)];
  }
  if (!text.suffixTree) throw invalid("Suffix is not enabled");
  // It shows the tree as it is, so the ending is given backwards, and so are the words.
  return wordsReply(index, text.withSuffix(reversed(given), Infinity), reversed, args);
}
