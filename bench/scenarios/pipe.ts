import { spawnSync } from "node:child_process";
import { withEmulator } from "../servers.js";
import { millisecondsOf } from "../statistics.js";
import { encode, LOOPBACK } from "../wire/command.js";
import { CREATE_TEXT_INDEX, writeDocument } from "../work/documents.js";
import { makeWorkload } from "../work/workload.js";
import { exactly, type Scenario } from "./scenario.js";
import { searchable } from "./text-index.js";

const SEARCHES = 100;

function pipeThroughCli(port: number, input: Buffer): void {
  // A password meant for another server must not be sent to ours.
  const env = { ...process.env, REDISCLI_AUTH: undefined };
  const cli = spawnSync("redis-cli", ["-h", LOOPBACK, "-p", String(port), "--pipe"], { input, env, encoding: "utf8" });
  if (cli.status !== 0) throw new Error(`redis-cli --pipe failed\n${cli.stdout}${cli.stderr}`, { cause: cli.error });
}

export const pipe: Scenario = {
  summary: "loading the documents through redis-cli --pipe, then searching them",
  obstacle: () => (spawnSync("redis-cli", ["--version"]).status === 0 ? undefined : "redis-cli is not installed"),
  run: ({ docs, progress }) =>
    withEmulator(async (client) => {
      progress("loading");
      const { documents, queries } = makeWorkload(docs);
      const input = encode([CREATE_TEXT_INDEX, ...documents.map(writeDocument)]);
      const loading = await millisecondsOf(() => pipeThroughCli(client.port, input));

      progress("searching");
      let answered = 0;
      const searching = await millisecondsOf(async () => {
        for (const { command } of queries.term.slice(0, SEARCHES))
          if ((await client.totalMatches([command])) > 0) answered++;
      });
      return [
        { name: "loading, ms", value: loading },
        { name: "documents per second", value: (1000 * docs) / loading },
        { name: "one of the first term queries, ms", value: searching / SEARCHES },
        { name: "queries that find their word", value: answered, target: exactly(SEARCHES) },
        await searchable(client, docs),
      ];
    }),
};
