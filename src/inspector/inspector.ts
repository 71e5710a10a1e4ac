import files from "inspector:page";
import type { Harness } from "../testing/harness.js";
import { OtherProfiles } from "../testing/other-profiles.js";
import type { Api, Result } from "./api.js";
import { Bench } from "./bench/bench.js";
import { serve } from "./http.js";
import { overviewOf } from "./indexes.js";
import { keyInfoOf } from "./key.js";
import { keysOf, membersOf } from "./key-lists.js";
import { QuestionReader } from "./question.js";
import { Traffic } from "./traffic.js";
import { plotOf } from "./vectors.js";
import { vocabularyOf } from "./vocabulary.js";

type Endpoints = { [Name in keyof Api]: (question: QuestionReader) => Result<Name> | Promise<Result<Name>> };

/** Serves the page until the server closes. */
export async function openInspector(harness: Harness): Promise<void> {
  const { server, warnings } = harness;
  const { search, settings, profile } = server;
  const traffic = new Traffic(server.runId);
  server.dispatcher.surround((session, argv, proceed) => traffic.follow(session, argv, proceed));
  warnings.listener = (session, argv, warning) => traffic.noteWarning(session, argv, warning);
  const otherProfiles = new OtherProfiles(settings.compat, search.catalog);
  await otherProfiles.scratches.load();
  const bench = new Bench(server, otherProfiles);

  const endpoints: Endpoints = {
    overview: () => overviewOf(server),
    journal: (question) => traffic.news(question),
    keys: keysOf,
    key: (question) => keyInfoOf(search, question),
    members: (question) => membersOf(search, question),
    vocabulary: vocabularyOf,
    bench: (question) => bench.run(question),
    vectors: (question) => plotOf({ search, profile }, question),
  };
  const site = {
    files: new Map(Object.entries(files)),
    endpoints: new Map(
      Object.entries(endpoints).map(([name, answer]) => [
        `/api/${name}`,
        (json: unknown) => answer(new QuestionReader(json, search)),
      ]),
    ),
  };
  const { port, close } = await serve(site, settings["inspect-port"], server);
  server.onClose(close);
  settings["inspect-port"] = port;
  harness.inspectUrl = `http://127.0.0.1:${port}/`;
  server.log.notice("The inspector is open", { url: harness.inspectUrl });
}
