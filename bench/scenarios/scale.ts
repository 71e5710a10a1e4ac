import { within } from "../report/progress.js";
import { withEmulator } from "../servers.js";
import type { Client } from "../wire/client.js";
import { steadyRate } from "../wire/load.js";
import { CREATE_TEXT_INDEX, type Document, makeDocuments } from "../work/documents.js";
import { Draw, listOf } from "../work/draw.js";
import { countMatches, type Queries, type Query } from "../work/queries.js";
import { makeWorkload } from "../work/workload.js";
import { atMost, type Finding, type Scenario, type Settings } from "./scenario.js";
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

/** Two sets of documents, of which the second is ten times the first in some way. */
interface Growth {
  readonly small: readonly Document[];
  readonly large: readonly Document[];
  /** How many times as much a write and a document may then cost, and a query whose matches have grown so. */
  readonly limits: { readonly write: number; readonly memory: number; query(matchGrowth: number): number };
}

function costsOf(
  profile: string,
  documents: readonly Document[],
  queries: Queries,
  { seconds, progress }: Settings,
): Promise<Costs> {
  return withEmulator(async (client) => {
    progress("ingest");
    await client.send(CREATE_TEXT_INDEX);
    const idleMiB = await client.residentMiB();
    const writeMicroseconds = 1e6 / (await writeAll(client, documents));
    const documentBytes = (((await client.residentMiB()) - idleMiB) * 2 ** 20) / documents.length;

    const costs: Record<string, QueryCost> = {};
    for (const [kind, ofKind] of Object.entries(queries)) {
      progress(kind);
      costs[kind] = await queryCost(client, ofKind.slice(0, SAMPLE_PER_KIND), seconds);
    }
    return { writeMicroseconds, documentBytes, queries: costs, check: await searchable(client, documents.length) };
  }, profile);
}

async function findingsOf({ small, large, limits }: Growth, settings: Settings): Promise<Finding[]> {
  const { queries } = makeWorkload(settings.docs);
  const findings: Finding[] = [];
  for (const profile of ["valkey", "redis"]) {
    const measure = (documents: readonly Document[]): Promise<Costs> =>
      costsOf(profile, documents, queries, { ...settings, progress: within(settings.progress, profile) });
    const [before, after] = [await measure(small), await measure(large)];
    const note = (name: string, cost: (costs: Costs) => number, limit: number): number =>
      findings.push({
        name: `${profile}: ${name} grows, times`,
        value: cost(after) / cost(before),
        target: atMost(limit),
      });
    note("time per write", (costs) => costs.writeMicroseconds, limits.write);
    note("memory per document", (costs) => Math.max(1, costs.documentBytes), limits.memory);
    for (const kind of Object.keys(queries)) {
      const matchGrowth = Math.max(1, after.queries[kind].matches) / Math.max(1, before.queries[kind].matches);
      note(`"${kind}" query`, (costs) => costs.queries[kind].microseconds, limits.query(matchGrowth));
    }
    findings.push(after.check);
  }
  return findings;
}

export const scale: Scenario = {
  summary: "time per write, memory per document and query time, at ten times the documents",
  run(settings) {
    const [small, large] = [1, FACTOR].map((times) => makeDocuments(times * settings.docs, new Draw()));
    return findingsOf({ small, large, limits: { write: 1.5, memory: 1, query: (growth) => growth } }, settings);
  },
};

export const length: Scenario = {
  summary: "the same, at ten times the length of each document",
  run(settings) {
    const small = makeDocuments(settings.docs, new Draw());
    const large = small.map((document, id) => ({
      ...document,
      body: listOf(FACTOR, (nth) => small[(id + nth) % small.length].body).join(". "),
    }));
    const query = (matchGrowth: number): number => Math.max(matchGrowth, FACTOR);
    return findingsOf({ small, large, limits: { write: FACTOR, memory: FACTOR, query } }, settings);
  },
};
