import type { Client } from "../wire/client.js";
import { pipelineRate } from "../wire/load.js";
import { type Document, writeDocument } from "../work/documents.js";
import { countMatches } from "../work/queries.js";
import { exactly, type Finding } from "./scenario.js";

/** Resolves to writes per second. */
export const writeAll = (client: Client, documents: readonly Document[]): Promise<number> =>
  pipelineRate(client.port, documents.map(writeDocument));

/** Shows that a figure was not reached by leaving work undone. */
export async function searchable(client: Client, expected: number): Promise<Finding> {
  await client.send(["CONFIG", "SET", "search.max-nonvector-search-results-fetched", String(expected + 1)]);
  const value = await client.totalMatches([countMatches("@price:[-inf +inf]")]);
  return { name: "documents that a search finds", value, target: exactly(expected) };
}
