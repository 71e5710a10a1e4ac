import { withEmulator } from "../servers.js";
import { pipelineRate } from "../wire/load.js";
import { CREATE_HNSW_INDEX, measureRecall, writeVector } from "../work/vectors.js";
import { makeWorkload } from "../work/workload.js";
import { atLeast, type Scenario } from "./scenario.js";

const TARGET = atLeast(99);

export const recall: Scenario = {
  summary: "HNSW recall when built, and after half of the vectors are replaced",
  run: ({ docs, progress }) =>
    withEmulator(async (client) => {
      progress("building");
      const { vectors, probes, replacements } = makeWorkload(docs);
      await client.send(CREATE_HNSW_INDEX);
      await pipelineRate(client.port, vectors.map(writeVector));
      const built = await measureRecall(client, vectors, probes);

      progress("replacing");
      const rate = await pipelineRate(client.port, replacements.map(writeVector));
      const replaced = await measureRecall(client, replacements.concat(vectors.slice(replacements.length)), probes);
      return [
        { name: "recall when built, %", value: built, target: TARGET },
        { name: "replacements per second", value: rate },
        { name: "recall after replacing half, %", value: replaced, target: TARGET },
      ];
    }),
};
