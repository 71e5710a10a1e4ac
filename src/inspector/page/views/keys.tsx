import type { VNode } from "preact";
import type { Analysis, KeyInfo, StoredItem } from "../../api.js";
import { useAnswer } from "../ask.js";
import { Input, Pager, Select } from "../parts/controls.js";
import { Awaited, Card, Heading } from "../parts/layout.js";
import { Empty } from "../parts/notices.js";
import { Text, TypeBadge } from "../parts/text.js";
import { go, linkTo, linkToIndex, linkWith } from "../route.js";
import { counted, dbIn, number, type ViewProps } from "../view.js";

const UNITS = [
  [86_400_000, "day"],
  [3_600_000, "hour"],
  [60_000, "minute"],
  [1000, "second"],
] as const;

/** By the server's clock, which a test may have set. */
function deadlineOf(expiresAt: number, now: number): string {
  const left = expiresAt - now;
  const [size, unit] = UNITS.find(([ms]) => left >= 2 * ms) ?? [1, "millisecond"];
  const date = new Date(expiresAt).toJSON() ?? expiresAt;
  return left > 0 ? `Expires in ${counted(Math.round(left / size), unit)}, at ${date}` : `Expired at ${date}`;
}

function Stored({ item: { name, value, bytes, expiresAt }, now }: { item: StoredItem; now: number }): VNode {
  return (
    <div class="part">
      {name !== undefined && (
        <h3>
          <Text value={name} /> {expiresAt !== undefined && <small>{deadlineOf(expiresAt, now)}</small>}
        </h3>
      )}
      <pre>
        <Text value={value} block />
      </pre>
      {bytes > 0 && value.endsWith("...") && <small>{counted(bytes, "byte")} in all</small>}
    </div>
  );
}

const Made = ({ analysis: { alias, type, tokens, more, problem } }: { analysis: Analysis }): VNode => (
  <div class="part">
    <h3>
      <Text value={`@${alias}`} /> <TypeBadge type={type} />
    </h3>
    <div class="chips">
      {tokens.map(({ text, stem, isDropped }) =>
        isDropped ? (
          <s class="chip" title="A stop word, which is not indexed">
            <Text value={text} />
          </s>
        ) : (
          <span class="chip">
            <Text value={text} />
            {stem !== undefined && (
              <small title="Its stem">
                <Text value={stem} />
              </small>
            )}
          </span>
        ),
      )}
      {more > 0 && <span class="note">and {number(more)} more</span>}
      {tokens.length === 0 && (
        <span class="absent">
          <Text value={problem === undefined ? "Nothing to index" : `Not indexed: ${problem}`} />
        </span>
      )}
    </div>
  </div>
);

function Details({ name, info, from }: { name: string; info: KeyInfo; from: string | undefined }): VNode {
  const { type, now, expiresAt, stored } = info;
  if (type === undefined)
    return (
      <Empty title="There is no such key">
        <p>It may have expired or been deleted, or be in another database. The journal may say which.</p>
        <a href={linkTo("journal", { filter: name })}>Find it in the journal</a>
      </Empty>
    );
  const holding = info.indexes.filter(({ absence }) => absence === undefined);
  const others = info.indexes.filter(({ absence }) => absence !== undefined);
  return (
    <>
      <div class="key-title">
        <h2>
          <Text value={name} />
        </h2>
        <TypeBadge type={type} />
        <span class="note">{expiresAt === undefined ? "No deadline" : deadlineOf(expiresAt, now)}</span>
      </div>
      <div class="columns even">
        <Card title="Stored">
          {stored.items.map((item) => (
            <Stored item={item} now={now} />
          ))}
          <Pager name="fields" from={from} page={stored} />
        </Card>
        <div class="stack">
          {holding.map(({ db, index, fields }) => (
            <Card
              title={<Text value={`In ${index}`} />}
              tools={<a href={linkTo("bench", { db, index, key: name })}>Try a query</a>}
            >
              {fields.map((analysis) => (
                <Made analysis={analysis} />
              ))}
              {fields.some(({ type }) => type === "TEXT") && (
                <footer>Word → stem. Stop words are struck out: they are not indexed.</footer>
              )}
            </Card>
          ))}
          {others.length > 0 && (
            <Card title="Not in">
              {others.map((other) => (
                <a class="row" href={linkToIndex(other)}>
                  <span class="mono">
                    <Text value={other.index} />
                  </span>
                  <span class="grow note">
                    <Text value={other.absence ?? ""} />
                  </span>
                </a>
              ))}
            </Card>
          )}
          {info.indexes.length === 0 && <Empty title="Its database has no index" />}
        </div>
      </div>
    </>
  );
}

export function KeysView({ overview: { databases, changes }, params }: ViewProps): VNode {
  const db = dbIn(params);
  const { prefix = "", from, fields } = params;
  const list = useAnswer("keys", { db, prefix, from }, changes);
  const key = params.key ?? list.result?.items.at(0)?.key;
  const details = useAnswer("key", key === undefined ? undefined : { db, key, from: fields }, changes);
  const choice = (
    <Select
      label="Database"
      choices={databases.some((other) => other.db === db) ? databases : [...databases, { db, keys: 0 }]}
      isChosen={(other) => other.db === db}
      nameOf={(other) => `db ${other.db}: ${counted(other.keys, "key")}`}
      onChoice={(other) => go(linkTo("keys", { db: other.db }))}
    />
  );
  return (
    <>
      <Heading title="Keys" note="What is stored, beside what each index made of it." tools={choice} />
      <div class="columns browser">
        <section class="card">
          <header>
            <Input name="prefix" value={prefix} label="Begins with" main />
          </header>
          <Awaited asked={list}>
            {(page) => (
              <>
                <div class="scroller">
                  {page.items.map((row) => (
                    <a
                      class="row"
                      data-row
                      href={linkWith({ key: row.key, fields: undefined })}
                      aria-current={row.key === key ? "true" : undefined}
                    >
                      <span class="grow mono">
                        <Text value={row.key} />
                      </span>
                      <TypeBadge type={row.type} />
                    </a>
                  ))}
                </div>
                {page.items.length === 0 && (
                  <Empty title={prefix ? "No key begins so" : "No keys yet"}>
                    <p>{prefix ? "Try a shorter prefix." : "Write one with HSET or JSON.SET."}</p>
                  </Empty>
                )}
                <Pager from={from} page={page} />
              </>
            )}
          </Awaited>
        </section>
        {key !== undefined && (
          <Awaited asked={details}>{(info) => <Details name={key} info={info} from={fields} />}</Awaited>
        )}
      </div>
    </>
  );
}
