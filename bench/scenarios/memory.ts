import { setTimeout } from "node:timers/promises";
import { withEmulator } from "../servers.js";
import { CREATE_TEXT_INDEX, makeDocuments } from "../work/documents.js";
import { Draw } from "../work/draw.js";
import { atMost, type Finding, type Scenario } from "./scenario.js";
import { searchable, writeAll } from "./text-index.js";

const ROUNDS = 10;
/** The aim is no growth, but resident memory also moves with the moment of the last garbage collection. */
const NOISE_PERCENT = 5;
/** V8 gives back what garbage has taken once a process has been quiet for a while. This makes 40 s by default. */
const REST_PER_SECOND_MS = 20_000;

export const memory: Scenario = {
  summary: "resident memory after ingest, after each of ten rewrites of every document, and at rest",
  run: ({ docs, seconds, progress }) =>
    withEmulator(async (client) => {
      progress("ingest");
      const documents = makeDocuments(docs, new Draw());
      await client.send(CREATE_TEXT_INDEX);
      await writeAll(client, documents);
      const afterIngest = await client.residentMiB();

      const rounds: Finding[] = [];
      for (let round = 1; round <= ROUNDS; round++) {
        progress(`rewrite ${round} of ${ROUNDS}`);
        // Each key takes over another's content, so that documents change while the amount of data does not.
        const shift = round * Math.floor(docs / (ROUNDS + 1));
        await writeAll(client, documents.slice(shift).concat(documents.slice(0, shift)));
        rounds.push({ name: `after rewrite ${round}, MiB`, value: await client.residentMiB() });
      }

      progress("rest");
      await setTimeout(seconds * REST_PER_SECOND_MS);
      const atRest = await client.residentMiB();

      const growthSince = (start: number): number => 100 * (rounds[ROUNDS - 1].value / start - 1);
      return [
        { name: "after ingest, MiB", value: afterIngest },
        ...rounds,
        { name: "at rest afterwards, MiB", value: atRest, target: atMost(afterIngest) },
        { name: "growth since ingest, %", value: growthSince(afterIngest), target: atMost(NOISE_PERCENT) },
        { name: "growth since rewrite 1, %", value: growthSince(rounds[0].value), target: atMost(NOISE_PERCENT) },
        await searchable(client, docs),
      ];
    }),
};
