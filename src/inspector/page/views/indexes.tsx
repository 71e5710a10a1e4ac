import type { VNode } from "preact";
import type { IndexInfo } from "../../api.js";
import { useAnswer } from "../ask.js";
import { CopyButton, Input, Pager, Select, Tabs } from "../parts/controls.js";
import { Icon } from "../parts/icon.js";
import { Awaited, Card, Heading, Share } from "../parts/layout.js";
import { Empty, NoIndexes } from "../parts/notices.js";
import { Text, TypeBadge } from "../parts/text.js";
import { amend, linkTo, linkToKey, type Params } from "../route.js";
import { indexIn, number, type ViewProps } from "../view.js";

const TABS = { "left-out": "Left out", outside: "Outside the prefix", indexed: "Indexed" };

const NONE = {
  "left-out": ["Nothing was left out", "Every key under the prefix is in the index, with all its values."],
  outside: ["No key is outside", "The index covers every key of its database."],
  indexed: ["No key is indexed", "Write one under the prefix, or look in the other two lists for those you wrote."],
} as const;

interface Props {
  readonly info: IndexInfo;
  readonly params: Params;
  readonly changes: number;
}

function Facts({ info }: { info: IndexInfo }): VNode {
  const { documents, failures, backfill, keyType, prefixes, language } = info;
  const facts = [
    ["Documents", number(documents) + (backfill < 1 ? `, backfill at ${Math.floor(100 * backfill)}%` : "")],
    ["Indexing failures", number(failures)],
    [`${keyType} keys under`, prefixes.map((prefix) => `${prefix}*`).join(", ")],
    ["Language", language],
  ];
  return (
    <dl class="facts">
      {facts.map(([name, value]) => (
        <div class="card">
          <dt>{name}</dt>
          <dd>
            <Text value={value} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

const Schema = ({ info }: { info: IndexInfo }): VNode => (
  <Card title="Schema" tools={<CopyButton text={info.command}>Copy FT.CREATE</CopyButton>}>
    <table>
      <thead>
        <tr>
          <th>Field</th>
          <th>Type</th>
          <th>Options</th>
          <th class="end">Keys with a value</th>
        </tr>
      </thead>
      <tbody>
        {info.fields.map(({ alias, identifier, type, options, count }) => (
          <tr>
            <td class="mono">
              <Text value={`@${alias}`} />
              {identifier !== alias && (
                <small>
                  <Text value={` from ${identifier}`} />
                </small>
              )}
            </td>
            <td>
              <TypeBadge type={type} />
            </td>
            <td class="note">{options.join(", ")}</td>
            <td class="end">
              <Share count={count} of={info.documents} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  </Card>
);

function Members({ info: { db, index }, params, changes }: Props): VNode {
  const which = params.which === "outside" || params.which === "indexed" ? params.which : "left-out";
  const asked = useAnswer("members", { db, index, which, from: params.from }, changes);
  return (
    <Card title="Keys" tools={<Tabs name="which" current={which} tabs={TABS} />}>
      <Awaited asked={asked}>
        {(page) => (
          <>
            {page.items.map(({ key, reasons = [] }) => (
              <a class="row" data-row href={linkToKey(db, key)}>
                <span class="mono">
                  <Text value={key} />
                </span>
                {reasons.length > 0 && (
                  <span class="grow note">
                    <Text value={reasons.join("; ")} />
                  </span>
                )}
              </a>
            ))}
            {page.items.length === 0 && (
              <Empty title={NONE[which][0]}>
                <p>{NONE[which][1]}</p>
              </Empty>
            )}
            <Pager from={params.from} page={page} />
          </>
        )}
      </Awaited>
    </Card>
  );
}

const escaped = (term: string): string => term.replace(/\\x[\da-f]{2}|[^\w\x80-\uffff]/g, (mark) => `\\${mark}`);

function Vocabulary({ info: { db, index, fields, documents, stopWords }, params, changes }: Props): VNode | null {
  const tagFields = fields.filter(({ type }) => type === "TAG").map(({ alias }) => alias);
  const choices = fields.some(({ type }) => type === "TEXT") ? [undefined, ...tagFields] : tagFields;
  const field = choices.includes(params.field) ? params.field : choices[0];
  const { prefix = "", words: from } = params;
  const asked = useAnswer("vocabulary", { db, index, field, prefix, from }, changes);
  if (choices.length === 0) return null;
  const queryFor = (word: string): string => (field === undefined ? escaped(word) : `@${field}:{${escaped(word)}}`);
  const tools = (
    <>
      <Select
        label="Vocabulary of"
        choices={choices}
        isChosen={(choice) => choice === field}
        nameOf={(choice) => (choice === undefined ? "Words" : `Tags of @${choice}`)}
        onChoice={(choice) => amend({ field: choice, words: undefined })}
      />
      <Input name="prefix" value={prefix} label="Begins with" pagedBy="words" main />
    </>
  );
  return (
    <Card title="Vocabulary" tools={tools}>
      <Awaited asked={asked}>
        {(page) =>
          page.items.length === 0 ? (
            <Empty title={prefix ? "Nothing begins so" : "The vocabulary is empty"}>
              <p>Words are kept in lower case and split at punctuation. Stop words are not kept at all.</p>
            </Empty>
          ) : (
            <>
              <table>
                <thead>
                  <tr>
                    <th>{field === undefined ? "Word" : "Tag"}</th>
                    <th>{field === undefined && "Stem"}</th>
                    <th class="end">Uses</th>
                    <th class="end">Keys</th>
                  </tr>
                </thead>
                <tbody>
                  {page.items.map(({ word, stem, occurrences, documents: count }) => (
                    <tr>
                      <td class="mono">
                        <a data-row href={linkTo("bench", { db, index, query: queryFor(word) })}>
                          <Text value={word} />
                        </a>
                      </td>
                      <td class="mono note">{stem !== undefined && <Text value={stem} />}</td>
                      <td class="end">{number(occurrences)}</td>
                      <td class="end">
                        <Share count={count} of={documents} />
                      </td>
                    </tr>
                  ))}
                </tbody>
              </table>
              <Pager name="words" from={from} page={page} />
            </>
          )
        }
      </Awaited>
      {field === undefined && (
        <footer>
          <Text value={`Stop words, which are not indexed: ${stopWords.join(", ") || "none"}`} />
        </footer>
      )}
    </Card>
  );
}

export function IndexesView({ overview: { indexes, changes }, params }: ViewProps): VNode {
  const info = indexIn(params, indexes);
  if (!info)
    return (
      <>
        <Heading title="Indexes" />
        {indexes.length === 0 ? (
          <NoIndexes />
        ) : (
          <Empty title="There is no such index">
            <p>
              It may have been dropped. <a href={linkTo("indexes")}>Open one that exists</a>.
            </p>
          </Empty>
        )}
      </>
    );
  const { db, index } = info;
  return (
    <>
      <Heading
        title={<Text value={index} />}
        note={`An index of database ${db}: what it holds, and what it left out.`}
        tools={
          <a class="button" href={linkTo("bench", { db, index })}>
            <Icon name="bench" /> Query it
          </a>
        }
      />
      <Facts info={info} />
      <div class="columns" key={`${db} ${index}`}>
        <div class="stack">
          <Schema info={info} />
          <Members info={info} params={params} changes={changes} />
        </div>
        <Vocabulary info={info} params={params} changes={changes} />
      </div>
    </>
  );
}
