import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { BenchResult, IndexInfo, Search } from "../../api.js";
import { useAnswer } from "../ask.js";
import { CopyButton, Input, Select, titleOf } from "../parts/controls.js";
import { Icon } from "../parts/icon.js";
import { Awaited, Heading } from "../parts/layout.js";
import { Empty, NoIndexes, Problem, WarningNotice } from "../parts/notices.js";
import { Text } from "../parts/text.js";
import { amend, linkWith, searchIn } from "../route.js";
import { counted, dbIn, indexIn, type ViewProps } from "../view.js";
import { BothAnswers, Hits } from "./bench-hits.js";
import { Profiles, Reading } from "./bench-reading.js";

const COMMANDS = ["FT.SEARCH", "FT.AGGREGATE"] as const;

const EXAMPLES: Readonly<Partial<Record<string, string>>> = { TEXT: "word", TAG: "{tag}", NUMERIC: "[-inf +inf]" };

function Examples({ index }: { index: IndexInfo | undefined }): VNode {
  const queries = (index?.fields ?? []).flatMap(({ alias, type }) =>
    EXAMPLES[type] ? `@${alias}:${EXAMPLES[type]}` : [],
  );
  return (
    <Empty title="Type a query">
      <p>
        It runs as you type, and leaves no trace. You can also open a search from the journal, or start from a field:
      </p>
      <div class="chips">
        {queries.slice(0, 8).map((query) => (
          <a class="chip" data-row href={linkWith({ query })}>
            <Text value={query} />
          </a>
        ))}
      </div>
    </Empty>
  );
}

/** Each warning, with the query that cures it if there is one. */
function Advice({ result: { warnings, rewrites = [] } }: { result: BenchResult }): VNode {
  const unwarned = rewrites.filter(({ code }) => !warnings.some((warning) => warning.code === code));
  return (
    <>
      {[...warnings, ...unwarned].map((warning) => {
        const rewrite = rewrites.find(({ code }) => code === warning.code);
        return (
          <WarningNotice warning={warning}>
            {rewrite && (
              <a class="button primary" data-row href={linkWith({ query: rewrite.query })}>
                Try
                <code>
                  <Text value={rewrite.query} />
                </code>
                {counted(rewrite.total, "hit")} <Icon name="onward" />
              </a>
            )}
          </WarningNotice>
        );
      })}
    </>
  );
}

function Outcome(props: { search: Search; result: BenchResult; picked: string | undefined; size: number }): VNode {
  const { search, result, picked, size } = props;
  const { error, answer, tree, bothAnswers, profiles, nearMisses = [] } = result;
  const isListed = [...(answer?.rows ?? []), ...nearMisses].some(({ key }) => key === picked);
  return (
    <>
      {error !== undefined && <Problem title="The server refuses this command" message={error} />}
      <Advice result={result} />
      {bothAnswers && <BothAnswers {...bothAnswers} />}
      <div class="columns">
        {answer && <Hits search={search} answer={answer} result={result} size={size} />}
        <div class="stack">
          {tree && (
            <Reading db={search.db} tree={tree} size={size} typed={picked} picked={result.picked} isListed={isListed} />
          )}
          <Profiles verdicts={profiles} />
        </div>
      </div>
    </>
  );
}

export function BenchView({ overview: { indexes }, params }: ViewProps): VNode {
  const [round, setRound] = useState(0);
  const again = (): void => setRound(round + 1);
  const info = indexIn(params, indexes);
  // A name that no index has may be an alias, or the very mistake that is being looked for.
  const name = info ?? (params.index === undefined ? undefined : { db: dbIn(params), index: params.index });
  const search = name && searchIn(params, name);
  const asked = useAnswer("bench", search?.query ? { ...search, key: params.key } : undefined, round);
  return (
    <>
      <Heading
        title="Query bench"
        note="How the server reads a query, what it finds, and why."
        tools={asked.result && <CopyButton text={asked.result.shellLine}>Copy for redis-cli</CopyButton>}
      />
      {search ? (
        <div class="card query">
          <Select
            label="Command"
            choices={COMMANDS}
            isChosen={(command) => command === search.command}
            nameOf={String}
            onChoice={(command) => amend({ command })}
          />
          <Select
            label="Index"
            choices={info ? indexes : [search, ...indexes]}
            isChosen={({ db, index }) => db === search.db && index === search.index}
            nameOf={titleOf}
            onChoice={({ db, index }) => amend({ db, index, key: undefined })}
          />
          <Input name="query" value={search.query} label="Query" main onEnter={again} />
          <button class="primary" onClick={again}>
            Run
          </button>
          <label>
            <span>Options</span>
            <Input
              name="options"
              value={search.options}
              label="Options"
              placeholder="as in redis-cli, such as LIMIT 0 20 VERBATIM"
              onEnter={again}
            />
          </label>
        </div>
      ) : (
        <NoIndexes />
      )}
      {search?.query === "" && <Examples index={info} />}
      {search?.query && (
        <Awaited asked={asked}>
          {(result) => (
            <Outcome search={search} result={result} picked={params.key} size={info?.documents ?? Infinity} />
          )}
        </Awaited>
      )}
    </>
  );
}
