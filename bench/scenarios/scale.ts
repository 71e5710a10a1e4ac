import { type Progress, within } from "../report/progress.js";
import { formatFigure } from "../report/table.js";
import { withEmulator } from "../servers.js";
import type { Client } from "../wire/client.js";
import { steadyRate } from "../wire/load.js";
import { CREATE_TEXT_INDEX, makeDocuments } from "../work/documents.js";
import { Draw } from "../work/draw.js";
import { countMatches, type Queries, type Query } from "../work/queries.js";
import { makeWorkload } from "../work/workload.js";
import { atMost, type Finding, type Scenario } from "./scenario.js";
import { searchable, writeAll } from "./text-index.js";

const FACTOR = 10;
const SAMPLE_PER_KIND = 100;

interface QueryCost {
  readonly microseconds: number;
  readonly matches: number;
}

interface Costs {
  readonly writeMicroseconds: number;
  readonly documentBytes: number;
  readonly queries: Readonly<Record<string, QueryCost>>;
  readonly check: Finding;
}

async function queryCost(client: Client, sample: readonly Query[], seconds: number): Promise<QueryCost> {
  const commands = sample.map(({ command }) => command);
  return {
    microseconds: 1e6 / (await steadyRate(client.port, commands, { seconds, wholeRounds: true })),
    matches: await client.totalMatches(sample.map(({ filter }) => countMatches(filter))),
  };
}

function costsAt(docs: number, queries: Queries, seconds: number, progress: Progress): Promise<Costs> {
  return withEmulator(async (client) => {
    progress("ingest");
    await client.send(CREATE_TEXT_INDEX);
    const idleMiB = await client.residentMiB();
    const writeMicroseconds = 1e6 / (await writeAll(client, makeDocuments(docs, new Draw())));
    const documentBytes = (((await client.residentMiB()) - idleMiB) * 2 ** 20) / docs;

    const costs: Record<string, QueryCost> = {};
    for (const [kind, ofKind] of Object.entries(queries)) {
      progress(kind);
      costs[kind] = await queryCost(client, ofKind.slice(0, SAMPLE_PER_KIND), seconds);
    }
    return { writeMicroseconds, documentBytes, queries: costs, check: await searchable(client, docs) };
  });
}

export const scale: Scenario = {
  summary: "time per write, memory per document and query time, at ten times the documents",
  async run({ docs, seconds, progress }) {
    const { queries } = makeWorkload(docs);
    const [fewer, more] = [docs, docs * FACTOR].map(formatFigure);
    const small = await costsAt(docs, queries, seconds, within(progress, fewer));
    const large = await costsAt(docs * FACTOR, queries, seconds, within(progress, more));

    const growth = (name: string, unit: string, cost: (costs: Costs) => number, limit: number): Finding[] => [
      { name: `${name} at ${fewer}, ${unit}`, value: cost(small) },
      { name: `${name} at ${more}, ${unit}`, value: cost(large) },
      { name: `${name} grows, times`, value: cost(large) / cost(small), target: atMost(limit) },
    ];
    // A query's time may grow as much as its matches do.
    const queryGrowth = (kind: string): Finding[] => {
      const matchGrowth = Math.max(1, large.queries[kind].matches) / Math.max(1, small.queries[kind].matches);
      return growth(`"${kind}" query`, "µs", (costs) => costs.queries[kind].microseconds, matchGrowth);
    };
    return [
      ...growth("time per write", "µs", (costs) => costs.writeMicroseconds, 1.5),
      ...growth("memory per document", "bytes", (costs) => costs.documentBytes, 1),
      ...Object.keys(queries).flatMap(queryGrowth),
      large.check,
    ];
  },
};
