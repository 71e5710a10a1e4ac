import type { Options } from "../options.js";
import { duringRun, type Progress, within } from "../report/progress.js";
import { withEmulator } from "../servers.js";
import { Client } from "../wire/client.js";
import { makeApplications } from "../work/applications.js";
import { makeWorkload } from "../work/workload.js";
import { type Column, MEMORY, medianColumn, ratiosOf } from "./column.js";
import { measureMiniSearch } from "./minisearch.js";
import { type EmptyPeer, requireEmpty } from "./peers.js";
import { type RunContext, ServerRun } from "./server-run.js";

/** One profile, beside its real engine if that was given. All figures are medians. */
export interface Pairing {
  readonly profile: string;
  readonly ours: Column;
  readonly peer?: { readonly name: string; readonly theirs: Column; readonly ratios: Column };
}

export interface Comparison {
  readonly pairings: readonly Pairing[];
  readonly miniSearch: Column;
  readonly refusals: readonly string[];
}

type ContextFor = (server: string) => RunContext;

/** One run of a profile, and straight after it one of its peer: machines drift, so only such a pair gives a ratio. */
interface Pair {
  readonly ours: Column;
  readonly theirs: Column;
}

async function measurePair(profile: string, peer: EmptyPeer | undefined, contextFor: ContextFor): Promise<Pair> {
  const ours = await withEmulator((client) => new ServerRun(client, contextFor(profile)).everything(), profile);
  if (!peer) return { ours, theirs: {} };
  // Minutes may have passed since it was first found empty.
  await requireEmpty(peer);
  return {
    ours,
    theirs: await Client.with(peer.port, (client) => new ServerRun(client, contextFor(peer.name)).everything()),
  };
}

function pairingOf(profile: string, peer: EmptyPeer | undefined, pairs: readonly Pair[]): Pairing {
  const [ours, theirs] = [pairs.map((pair) => pair.ours), pairs.map((pair) => pair.theirs)].map(medianColumn);
  if (!peer) return { profile, ours };
  const ratios = medianColumn(pairs.map((pair) => ratiosOf(pair.ours, pair.theirs)));
  return {
    profile,
    ours,
    peer: { name: peer.name, theirs, ratios: { ...ratios, [MEMORY]: ratiosOf(ours, theirs)[MEMORY] } },
  };
}

export async function compare(options: Options, peers: readonly EmptyPeer[], progress: Progress): Promise<Comparison> {
  const { docs, seconds, runs } = options;
  progress("preparing the work");
  const work = makeWorkload(docs);
  const applications = makeApplications(work.documents);
  const subjects =
    peers.length > 0
      ? peers.map((peer) => ({ profile: peer.profile, peer }))
      : ["valkey", "redis"].map((profile) => ({ profile, peer: undefined }));
  const pairs = subjects.map((): Pair[] => []);
  const baselines: Column[] = [];
  const refusals = new Set<string>();
  for (let run = 1; run <= runs; run++) {
    const contextFor: ContextFor = (server) => ({
      work,
      applications,
      seconds,
      progress: within(duringRun(progress, run, runs), server),
      onRefusal: (what, reply) => void refusals.add(`${server} refused "${what}": ${JSON.stringify(reply)}`),
    });
    for (const [at, { profile, peer }] of subjects.entries())
      pairs[at].push(await measurePair(profile, peer, contextFor));
    baselines.push(await measureMiniSearch(contextFor("MiniSearch")));
  }
  const pairings = subjects.map(({ profile, peer }, at) => pairingOf(profile, peer, pairs[at]));
  return { pairings, miniSearch: medianColumn(baselines), refusals: [...refusals] };
}
