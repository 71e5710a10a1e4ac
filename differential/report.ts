import type { Noted } from "../src/transfer/notation.js";
import type { Case } from "./case.js";
import { lineOf } from "./case-files.js";
import type { Judgement } from "./judge.js";
import type { Tester } from "./tester.js";

const LONGEST_SHOWN = 600;
const SHOWN_BEFORE_A_DIFFERENCE = 200;

/** Long replies are cut to the stretch in which they begin to differ. */
function excerpts(...replies: Noted[]): string[] {
  const [ours, theirs] = replies.map((reply) => JSON.stringify(reply));
  let same = 0;
  while (same < ours.length && ours[same] === theirs[same]) same++;
  const start = same < LONGEST_SHOWN - SHOWN_BEFORE_A_DIFFERENCE ? 0 : same - SHOWN_BEFORE_A_DIFFERENCE;
  const end = start + LONGEST_SHOWN;
  return [ours, theirs].map((text) => (start ? "..." : "") + text.slice(start, end) + (text.length > end ? "..." : ""));
}

export function showDifference(symptom: string, { name, steps }: Case, difference: Judgement): string {
  const [ours, theirs] = excerpts(difference.ours, difference.theirs);
  return [`# ${symptom} (${name})`, ...steps.map(lineOf), `#   emulator: ${ours}`, `#   server:   ${theirs}\n`].join(
    "\n",
  );
}

export function summarize({ replies, verdicts, symptoms }: Tester): string {
  const rows = (counts: Iterable<[string, number]>): string[] =>
    [...counts].sort(([, a], [, b]) => b - a).map(([what, count]) => `${String(count).padStart(8)}  ${what}`);
  const tolerated = rows([...verdicts].filter(([verdict]) => verdict !== "agrees" && verdict !== "differs"));
  return [
    ...(symptoms.size > 0 ? ["Differences (the emulator's for the server's):", ...rows(symptoms)] : []),
    ...(tolerated.length > 0 ? ["Tolerated:", ...tolerated] : []),
    `${replies} replies compared: ${verdicts.get("agrees") ?? 0} agree, ${verdicts.get("differs") ?? 0} differ`,
  ].join("\n");
}
