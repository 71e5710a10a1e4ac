import { withEmulator } from "../servers.js";
import { millisecondsOf, percentile } from "../statistics.js";
import { Client } from "../wire/client.js";
import { CREATE_TEXT_INDEX, makeDocuments } from "../work/documents.js";
import { Draw } from "../work/draw.js";
import { atMost, type Scenario } from "./scenario.js";
import { searchable, writeAll } from "./text-index.js";

const PING_INTERVAL_MS = 1;

/** PINGs go out by the clock. Waiting for each reply would count a long stall as a single slow PING. */
async function latenciesDuring(work: Promise<unknown>, client: Client): Promise<number[]> {
  const pings: Promise<number>[] = [];
  const ping = (): void => {
    const latency = millisecondsOf(() => client.send(["PING"]));
    latency.catch(() => clearInterval(timer));
    pings.push(latency);
  };
  const timer = setInterval(ping, PING_INTERVAL_MS);
  ping();
  await work.finally(() => clearInterval(timer));
  return Promise.all(pings);
}

export const backfill: Scenario = {
  summary: "another client's PING latency while an index is built over existing documents",
  run: ({ docs, progress }) =>
    withEmulator(async (client) => {
      progress("writing");
      await writeAll(client, makeDocuments(docs, new Draw()));
      progress("indexing");
      return Client.with(client.port, async (bystander) => {
        // The emulator answers FT.CREATE once the backfill is complete.
        const duration = millisecondsOf(() => client.send(CREATE_TEXT_INDEX));
        const latencies = await latenciesDuring(duration, bystander);
        return [
          { name: "backfill, ms", value: await duration },
          { name: "PINGs sent meanwhile", value: latencies.length },
          { name: "median PING, ms", value: percentile(latencies, 50) },
          { name: "90th percentile, ms", value: percentile(latencies, 90) },
          { name: "99th percentile, ms", value: percentile(latencies, 99), target: atMost(20) },
          { name: "slowest, ms", value: percentile(latencies, 100) },
          await searchable(client, docs),
        ];
      });
    }),
};
