import MiniSearch, { type SearchOptions } from "minisearch";
import { millisecondsOf } from "../statistics.js";
import { WARM_UP_SHARE } from "../wire/load.js";
import type { Column } from "./column.js";
import type { RunContext } from "./server-run.js";

const SEARCH_OPTIONS: Record<string, SearchOptions> = { term: {}, prefix: { prefix: true }, fuzzy: { fuzzy: 1 } };

function callsPerSecond(seconds: number, call: (count: number) => unknown): number {
  const start = performance.now();
  let calls = 0;
  do call(calls++);
  while (performance.now() - start < seconds * 1000);
  return (1000 * calls) / (performance.now() - start);
}

/** The JavaScript baseline. It pays for no socket, stemming, tag or number, but it ranks every match. */
export async function measureMiniSearch({ work, seconds, progress }: RunContext): Promise<Column> {
  progress("ingest");
  const index = new MiniSearch({ fields: ["title", "body"] });
  const documents = work.documents.map(({ title, body }, id) => ({ id, title, body }));
  const column: Column = { ingest: (1000 * documents.length) / (await millisecondsOf(() => index.addAll(documents))) };

  for (const [kind, options] of Object.entries(SEARCH_OPTIONS)) {
    progress(kind);
    const words = work.queries[kind].map(({ filter }) => filter.replaceAll(/[*%]/g, ""));
    const search = (count: number): unknown => index.search(words[count % words.length], options);
    callsPerSecond(seconds * WARM_UP_SHARE, search);
    column[kind] = callsPerSecond(seconds, search);
  }
  return column;
}
