import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import type { Argument } from "./wire-client.js";

/** One command and the real server's reply. test/fixtures/README.md explains the fields. */
export interface Step {
  send: Argument[];
  want: unknown;
  match?: "exact" | "bag" | "pairs" | "hits" | "ranked" | "rows" | "ordered-rows";
  stride?: number;
  approx?: boolean;
  setup?: boolean;
  defect?: boolean;
  reference?: unknown;
  client?: number;
  sleepMs?: number;
}

const ROOT = new URL("../fixtures/recordings/", import.meta.url);

export const suitesOf = (profile: string) => readdirSync(new URL(profile, ROOT)).map((file) => file.split(".")[0]);

export function casesOf(profile: string, suite: string): { name: string; steps: Step[] }[] {
  const lines = gunzipSync(readFileSync(new URL(`${profile}/${suite}.jsonl.gz`, ROOT))).toString();
  return lines
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}
