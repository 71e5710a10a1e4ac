import type { VNode } from "preact";
import type { Answer, BenchResult, Row, Search } from "../../api.js";
import { Icon } from "../parts/icon.js";
import { Card } from "../parts/layout.js";
import { Empty } from "../parts/notices.js";
import { Spans, Text } from "../parts/text.js";
import { linkTo, linkToIndex, linkWith, searchParams } from "../route.js";
import { counted, number } from "../view.js";

const LIMIT = /(?<=^|\s)LIMIT\s+(\d+)\s+(\d+)(?=\s|$)/i;
const HITS_BY_DEFAULT = 10;

export const Fields = ({ row }: { row: Row }): VNode => (
  <dl class="fields">
    {row.fields.map(({ name, spans }) => (
      <div class={spans.reduce((length, { text }) => length + text.length, 0) > 24 ? "long" : undefined}>
        <dt>
          <Text value={name} />
        </dt>
        <dd>
          <Spans spans={spans} />
        </dd>
      </div>
    ))}
  </dl>
);

function Hit({ row, picked }: { row: Row; picked: string | undefined }): VNode {
  const { key, score } = row;
  if (key === undefined)
    return (
      <div class="hit">
        <Fields row={row} />
      </div>
    );
  return (
    <a class="hit" data-row href={linkWith({ key })} aria-current={key === picked ? "true" : undefined}>
      <h3>
        <Text value={key} /> {score !== undefined && <small>score {score}</small>}
        <span class="explain">Why?</span>
      </h3>
      <Fields row={row} />
    </a>
  );
}

/** The bench runs exactly the command that it shows, so to turn the page is to change its LIMIT. */
function Paging({ search: { command, options }, answer }: { search: Search; answer: Answer }): VNode | null {
  const [, offset = 0, count = HITS_BY_DEFAULT] = LIMIT.exec(options)?.map(Number) ?? [];
  const end = offset + answer.rows.length;
  if (command !== "FT.SEARCH" || count === 0 || (offset === 0 && end >= answer.total)) return null;
  const linkAt = (start: number): string => {
    const limit = `LIMIT ${start} ${count}`;
    return linkWith({ options: LIMIT.test(options) ? options.replace(LIMIT, limit) : `${limit} ${options}`.trim() });
  };
  return (
    <div class="pager">
      {end > offset && <span class="note">{`${number(offset + 1)}–${number(end)} of ${number(answer.total)}`}</span>}
      {offset > 0 && (
        <a class="button" href={linkAt(0)}>
          First page
        </a>
      )}
      {end > offset && end < answer.total && (
        <a class="button" href={linkAt(end)}>
          Next page <Icon name="onward" />
        </a>
      )}
    </div>
  );
}

export function Hits(props: { search: Search; answer: Answer; result: BenchResult; size: number }): VNode {
  const { search, answer, size } = props;
  const { nearMisses = [], vectorField, picked } = props.result;
  const { total, sent, rows } = answer;
  const isSearch = search.command === "FT.SEARCH";
  const plot = vectorField !== undefined && (
    <a class="button" href={linkTo("vectors", { ...searchParams(search), field: vectorField })}>
      <Icon name="vectors" /> Plot
    </a>
  );
  const misses = rows.length === 0 ? nearMisses : [];
  return (
    <Card
      title={isSearch ? counted(total, "hit") : counted(sent, "row")}
      note={
        misses.length > 0
          ? "These keys match only a part of the query"
          : sent > rows.length && `the first ${rows.length} of the reply`
      }
      tools={plot}
    >
      {[...rows, ...misses].map((row) => (
        <Hit row={row} picked={picked?.row.key} />
      ))}
      {total === 0 && rows.length + misses.length === 0 && (
        <Empty title={size === 0 ? "The index is empty" : "No key comes close"}>
          <p>
            See <a href={linkToIndex(search)}>which keys were left out, and which words the index has</a>.
          </p>
        </Empty>
      )}
      <Paging search={search} answer={answer} />
    </Card>
  );
}

const gistOf = ({ key, fields }: Row): string =>
  key ?? fields.map(({ name, spans }) => `${name}=${spans.map(({ text }) => text).join("")}`).join(" ");

function OneAnswer({ title, answer, other }: { title: string; answer: Answer; other: Answer }): VNode {
  const others = other.rows.map(gistOf);
  return (
    <div>
      <h3>
        {title} <span class={answer.total === 0 ? "pill none" : "pill"}>{counted(answer.total, "result")}</span>
      </h3>
      <div class="chips">
        {answer.rows.map(gistOf).map((gist) => (
          <span class={others.includes(gist) ? "chip" : "chip differs"}>
            <Text value={gist} />
          </span>
        ))}
      </div>
    </div>
  );
}

export const BothAnswers = ({ documented, real }: { documented: Answer; real: Answer }): VNode => (
  <Card title="A known defect changes this answer" note="Marked: what only one of the two has">
    <div class="both">
      <OneAnswer title="As documented" answer={documented} other={real} />
      <OneAnswer title="On the real server" answer={real} other={documented} />
    </div>
  </Card>
);
