import type { Options } from "../options.js";
import { duringRun, type Progress, within } from "../report/progress.js";
import { withEmulator } from "../servers.js";
import { Client } from "../wire/client.js";
import { makeWorkload } from "../work/workload.js";
import { BASELINE, type Column, medianColumn, OURS, PING } from "./column.js";
import { measureMiniSearch } from "./minisearch.js";
import { type EmptyPeer, requireEmpty } from "./peers.js";
import { machineScale, RECORDED_DOCUMENTS, recordedColumns } from "./recorded.js";
import { type RunContext, ServerRun } from "./server-run.js";

export interface Comparison {
  /** Medians, by engine. */
  readonly measured: Readonly<Record<string, Column>>;
  /** The PING rate of the first peer without search. */
  readonly plainPing?: number;
  /** Scaled by `plainPing` if there is one. Empty unless the work has the recorded size. */
  readonly recorded: Readonly<Record<string, Column>>;
  readonly refusals: readonly string[];
}

interface Engine {
  readonly name: string;
  readonly measure: (context: RunContext) => Promise<Column>;
}

const emulator: Engine = {
  name: OURS,
  measure: (context) => withEmulator((client) => new ServerRun(client, context).everything()),
};

const peerEngine = (peer: EmptyPeer): Engine => ({
  name: peer.name,
  async measure(context) {
    // Minutes may have passed since it was first found empty.
    await requireEmpty(peer);
    return Client.with(peer.port, (client) => {
      const run = new ServerRun(client, context);
      return peer.plain ? run.pingOnly() : run.everything();
    });
  },
});

export async function compare(options: Options, peers: readonly EmptyPeer[], progress: Progress): Promise<Comparison> {
  const { docs, seconds, runs } = options;
  const engines = [emulator, ...peers.map(peerEngine), { name: BASELINE, measure: measureMiniSearch }];
  const columns = new Map(engines.map(({ name }): [string, Column[]] => [name, []]));
  if (columns.size < engines.length) throw new Error(`a peer needs a name of its own, not ${OURS} or ${BASELINE}`);

  progress("preparing the work");
  const work = makeWorkload(docs);
  const refusals = new Set<string>();
  for (let run = 1; run <= runs; run++)
    for (const { name, measure } of engines) {
      const onRefusal = (what: string, reply: string): void =>
        void refusals.add(`${name} refused "${what}": ${JSON.stringify(reply)}`);
      const context = { work, seconds, onRefusal, progress: within(duringRun(progress, run, runs), name) };
      columns.get(name)?.push(await measure(context));
    }

  const measured = Object.fromEntries([...columns].map(([name, ofRuns]) => [name, medianColumn(ofRuns)]));
  const plainPeer = peers.find(({ plain }) => plain);
  const plainPing = plainPeer && measured[plainPeer.name][PING];
  const recorded = docs === RECORDED_DOCUMENTS ? recordedColumns(plainPing ? machineScale(plainPing) : 1) : {};
  return { measured, plainPing, recorded, refusals: [...refusals] };
}
