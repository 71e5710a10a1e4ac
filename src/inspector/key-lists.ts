import type { Bytes } from "../base/bytes.js";
import type { Work } from "../base/slices.js";
import type { Database } from "../keyspace/database.js";
import { typeOf } from "../keyspace/value.js";
import type { SearchModule } from "../profiles/module.js";
import type { SearchIndex } from "../search/search-index.js";
import { absenceOf } from "../testing/why.js";
import type { KeyRow, Membership, Paged } from "./api.js";
import { misfitOf } from "./key.js";
import { inSlices, PAGE_SIZE } from "./looking.js";
import type { QuestionReader } from "./question.js";
import { spell } from "./spelling.js";

const KEYS_PER_STEP = 64;

/** Gives nothing for a key that is not to be listed, and otherwise what there is to say against it. */
type Judge = (key: Bytes) => readonly Bytes[] | undefined;

/** Oldest first. It looks one key ahead, so that no last page is empty. */
function* list(db: Database, from: string | undefined, judge: Judge): Work<Paged<KeyRow>> {
  const items: KeyRow[] = [];
  for (let place = from; ; yield) {
    const cursor = db.scanKeys(place, { rows: KEYS_PER_STEP });
    let step = cursor.next();
    for (; !step.stopped; place = step.continuation, step = cursor.next()) {
      const reasons = judge(step.item);
      if (!reasons) continue;
      if (items.length === PAGE_SIZE) return { items, next: place };
      items.push({ key: spell(step.item), type: typeOf(db.peek(step.item) ?? ""), reasons: reasons.map(spell) });
    }
    if (step.stopped === "exhausted") return { items };
  }
}

export function keysOf(question: QuestionReader): Promise<Paged<KeyRow>> {
  const prefix = question.bytes("prefix");
  return inSlices(list(question.db, question.from, (key) => (key.startsWith(prefix) ? [] : undefined)));
}

/** Why a key that the index covers, or some of its values, did not get in. */
function objectionsTo(search: SearchModule, index: SearchIndex, key: Bytes): Bytes[] | undefined {
  const doc = index.documents.idOf(key);
  if (doc === undefined) return [absenceOf(search, index, key)];
  const document = index.documents.valueOf(doc);
  const misfits = index.fields.filter((field) => !field.has(doc) && field.read(document) !== undefined);
  if (misfits.length === 0) return undefined;
  return misfits.map((field) => `@${field.definition.alias} is left out: ${misfitOf(index, field, document)}`);
}

export function membersOf(search: SearchModule, question: QuestionReader): Promise<Paged<KeyRow>> {
  const { index, from } = question;
  const judges: Record<Membership, Judge> = {
    "left-out": (key) => (index.covers(key) ? objectionsTo(search, index, key) : undefined),
    outside: (key) => (index.covers(key) ? undefined : [absenceOf(search, index, key)]),
    indexed: (key) => (index.documents.idOf(key) === undefined ? undefined : []),
  };
  return inSlices(list(index.db, from, judges[question.oneOf("which", ["left-out", "outside", "indexed"])]));
}
