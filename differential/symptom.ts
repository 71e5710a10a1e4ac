// Differences with one symptom mostly have one cause, so they are counted together and only a few are shown.
import { errorIn, isArray, itemsOf, type Noted } from "../src/transfer/notation.js";
import { spell } from "../src/transfer/order.js";
import { nameOf } from "./case.js";
import { describe } from "./descriptions.js";
import type { Judgement } from "./judge.js";

const LONGEST_ERROR = 70;

/** An error without what it quotes or counts. */
const gistOf = (error: string): string =>
  error
    .replace(/\b(near|for|at|argument|property|field|:)\s+\S*[^\w\s]\S*$|\bnear .*/is, "$1 _")
    .replace(/(?<!\w)(['"`]).*['"`]/s, "_")
    .replace(/\d+/g, "0")
    .slice(0, LONGEST_ERROR);

function typeOf(reply: Noted | undefined): string {
  if (reply === undefined) return "nothing";
  if (reply === null) return "nil";
  if (isArray(reply)) return "array";
  return typeof reply === "object" ? Object.keys(reply)[0].replace("base64", "string") : typeof reply;
}

/** What kind of thing is the first to differ, and how deep it lies. */
function firstDifference(ours: Noted | undefined, theirs: Noted | undefined, depth = 0): string {
  if (typeOf(ours) !== typeOf(theirs)) return `${typeOf(ours)} for ${typeOf(theirs)} at depth ${depth}`;
  const [ourItems, theirItems] = [itemsOf(ours), itemsOf(theirs)];
  if (!ourItems || !theirItems) return `another ${typeOf(ours)} at depth ${depth}`;
  if (ourItems.length !== theirItems.length)
    return `${ourItems.length > theirItems.length ? "more" : "fewer"} items at depth ${depth}`;
  const at = ourItems.findIndex((item, n) => spell(item) !== spell(theirItems[n]));
  return firstDifference(ourItems[at], theirItems[at], depth + 1);
}

export function symptomOf({ command, ours, theirs }: Judgement): string {
  const name = describe(command)?.name ?? nameOf(command);
  const errors = [errorIn(ours), errorIn(theirs)];
  if (errors.every((error) => error === undefined)) return `${name}: ${firstDifference(ours, theirs)}`;
  const [ourGist, theirGist] = errors.map((error) => (error === undefined ? "an answer" : `"${gistOf(error)}"`));
  return `${name}: ${ourGist} for ${theirGist}`;
}
