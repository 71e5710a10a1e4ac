import type { Bytes } from "../base/bytes.js";
import type { Work } from "../base/slices.js";
import type { SearchIndex } from "../search/search-index.js";
import type { TermIndex } from "../search/term-index.js";
import { stemmerOf } from "../testing/why.js";
import type { Paged, WordRow } from "./api.js";
import { PAGE_SIZE, whileStill } from "./looking.js";
import { BadQuestion, type QuestionReader } from "./question.js";
import { spell } from "./spelling.js";
import { isWordOf } from "./stored-forms.js";

/** In byte order: a page of them, and one more if there is one. */
function termsFrom(terms: TermIndex, prefix: Bytes, offset: number, isWanted: (term: Bytes) => boolean): number[] {
  const ids: number[] = [];
  let skipped = 0;
  terms.tree.visitPrefix(prefix, (id) => {
    if (terms.isInUse(id) && isWanted(terms.termOf(id)) && skipped++ >= offset) ids.push(id);
    return ids.length <= PAGE_SIZE;
  });
  return ids;
}

/** Postings may still name documents that have left. */
function frequenciesOf(
  { documents }: SearchIndex,
  terms: TermIndex,
  id: number,
): { holders: number[]; occurrences: number } {
  const isCounted = new Uint8Array(documents.idLimit);
  const holders: number[] = [];
  let occurrences = 0;
  for (const { postings } of terms.fields) {
    const { items, start, end } = postings.run(id);
    for (let at = start; at < end; at++) {
      const doc = items[at];
      if (!documents.isLive(doc)) continue;
      occurrences++;
      if (isCounted[doc] === 0) holders.push(doc);
      isCounted[doc] = 1;
    }
  }
  return { holders, occurrences };
}

function* pageOf(index: SearchIndex, terms: TermIndex, prefix: Bytes, offset: number): Work<Paged<WordRow>> {
  const isText = terms === index.text;
  const isStemmed = isText && index.textFields.some((field) => field.stemmed);
  const ids = termsFrom(terms, prefix, offset, isText ? isWordOf(index) : () => true);
  const items: WordRow[] = [];
  for (const id of ids.slice(0, PAGE_SIZE)) {
    const word = terms.termOf(id);
    const { holders, occurrences } = frequenciesOf(index, terms, id);
    const stem = isStemmed && holders.length > 0 ? stemmerOf(index, holders[0])(word) : word;
    items.push({
      word: spell(word),
      stem: stem === word ? undefined : spell(stem),
      documents: holders.length,
      occurrences,
    });
    yield;
  }
  return { items, next: ids.length > PAGE_SIZE ? String(offset + PAGE_SIZE) : undefined };
}

function termsAskedFor(question: QuestionReader): TermIndex {
  const { index } = question;
  if (!question.has("field")) return index.text;
  const field = index.field(question.bytes("field"))?.definition;
  if (field?.type !== "TAG") throw new BadQuestion(`The index has no TAG field named ${question.text("field")}.`);
  return index.indexOf(field).tags;
}

export function vocabularyOf(question: QuestionReader): Promise<Paged<WordRow>> {
  const { index, from = 0 } = question;
  return whileStill(index, pageOf(index, termsAskedFor(question), question.bytes("prefix"), Number(from)));
}
