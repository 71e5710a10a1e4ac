// Makes each term a union of itself and the other forms in which it is looked for.
import type { Bytes } from "../../../base/bytes.js";
import { segmentWords } from "../../../search/analysis/segmenter.js";
import { copied, type DefectPolicy } from "../../defect.js";
import { invalid } from "../arguments.js";
import { phoneticIgnored } from "../defects.js";
import { STEM_MARK, SYNONYM_MARK } from "../indexing/forms.js";
import { soundOf } from "../indexing/phonetics.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { redisStemmer } from "../languages.js";
import { isPhonetic, sameNumberedFields } from "../schema.js";
import type { Node } from "./nodes.js";

type Term = Node & { readonly kind: "term" };

interface Expansion {
  readonly index: RedisIndex;
  readonly language: string;
  readonly policy: DefectPolicy;
}

type Expander = (term: Term, expansion: Expansion) => Node[];

const form = (word: Bytes, scope: Node["scope"]): Node => ({ kind: "term", word, expanded: true, scope });

const synonyms: Expander = ({ word, scope }, { index }) =>
  [...(index.synonyms.groupsByWord.get(word) ?? [])].map((group) => form(SYNONYM_MARK + group, scope));

const sound: Expander = ({ word, scope }) => [soundOf(word) ?? []].flat().map((code) => form(code, scope));

/** The words that have its stem, and the stem as a word. Chinese is cut into words instead. */
const stems: Expander = ({ word, scope }, { language }) => {
  if (language === "chinese")
    return [{ kind: "and", children: segmentWords(word).map((part) => form(part, undefined)) }];
  const stem = redisStemmer(language)(word);
  const stemmed = scope?.filter((field) => field.stemmed);
  return stem === word ? [form(STEM_MARK + stem, stemmed)] : [form(STEM_MARK + stem, stemmed), form(stem, stemmed)];
};

function wantsSound({ phonetic, scope }: Term, { index: { schema }, policy }: Expansion): boolean {
  const isAvailable = (scope ?? schema.fields).some(isPhonetic);
  if (phonetic === undefined) {
    if (!scope) return isAvailable;
    // A sound that is looked for in a field without sounds shows only in FT.EXPLAIN.
    return (
      copied(phoneticIgnored, { schema, scope }, policy) ??
      (isAvailable || sameNumberedFields(schema, scope).some(isPhonetic))
    );
  }
  if (!isAvailable) throw invalid("field does not support phonetics");
  return phonetic;
}

const EXPANDERS = new Map<Bytes, Expander>([
  ["SYNONYM", synonyms],
  ["PHONETIC", sound],
  ["SBSTEM", stems],
  [
    "DEFAULT",
    (term, expansion) => [
      ...synonyms(term, expansion),
      ...(wantsSound(term, expansion) ? sound(term, expansion) : []),
      ...stems(term, expansion),
    ],
  ],
]);

/** An unknown expander does nothing. Nor does any where all the fields in scope are NOSTEM. */
export function expand(root: Node, name: Bytes, expansion: Expansion): Node {
  const expander = EXPANDERS.get(name);
  function expanded(node: Node): Node {
    if (node.kind === "phrase" || node.scope?.every((field) => !field.stemmed)) return node;
    if ("children" in node) return { ...node, children: node.children.map(expanded) };
    if (node.kind !== "term" || node.verbatim || node.word === "") return node;
    const forms = expander?.(node as Term, expansion) ?? [];
    if (forms.length === 0) return node;
    return { kind: "or", children: [node, ...forms], scope: forms[0].kind === "and" ? undefined : node.scope };
  }
  return expanded(root);
}
