import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { JournalEntry, JournalNews } from "../../api.js";
import { ask, usePolling } from "../ask.js";
import { Input, Select, Tabs } from "../parts/controls.js";
import { Icon } from "../parts/icon.js";
import { Heading } from "../parts/layout.js";
import { Empty } from "../parts/notices.js";
import { Text } from "../parts/text.js";
import { amend, linkTo, searchParams } from "../route.js";
import { counted, type ViewProps } from "../view.js";

const ROWS_AT_ONCE = 100;

const hasProblem = ({ error, warnings }: JournalEntry): boolean => error !== undefined || warnings.length > 0;

/** Newest first. It outlives the view, so that coming back asks only for what is new. */
let known: JournalNews | undefined;

function merged(news: JournalNews): JournalNews {
  const earlier = known?.mark.run === news.mark.run ? known.entries : [];
  const bySerial = new Map([...earlier, ...news.entries].map((entry) => [entry.serial, entry]));
  const entries = [...bySerial.values()].filter(({ serial }) => serial >= news.oldest);
  return { ...news, entries: entries.sort((a, b) => b.serial - a.serial) };
}

const timeOf = (time: number): string => new Date(time).toLocaleTimeString("en", { hourCycle: "h23" });

function Entry({ entry }: { entry: JournalEntry }): VNode {
  const { time, client, db, line, error, warnings, search, total } = entry;
  const [name] = line.split(" ", 1);
  const content = (
    <>
      <time>{timeOf(time)}</time>
      <span class="client">
        <Text value={client} />
      </span>
      <div class="command">
        <code>
          {db > 0 && <span class="badge">db {db}</span>} <b>{name}</b>
          {line.length > name.length && <Text value={line.slice(name.length)} />}
        </code>
        {error !== undefined && (
          <p class="error">
            <Icon name="error" /> <Text value={error} />
          </p>
        )}
        {warnings.map(({ what, cure }) => (
          <p class="warning">
            <Icon name="warning" /> <Text value={`${what} ${cure ?? ""}`} />
          </p>
        ))}
      </div>
      <span class="outcome">
        {total !== undefined && <span class={total === 0 ? "pill none" : "pill"}>{counted(total, "hit")}</span>}
        {search && (
          <span class="explain">
            Explain <Icon name="onward" />
          </span>
        )}
      </span>
    </>
  );
  if (!search) return <div class="entry">{content}</div>;
  return (
    <a class="entry" data-row href={linkTo("bench", searchParams(search))}>
      {content}
    </a>
  );
}

export function JournalView({ overview, params }: ViewProps): VNode {
  const [news, setNews] = useState(known);
  const [isPaused, setPaused] = useState(false);
  // Under the pointer the rows stand still, so that a click meets the one it was aimed at.
  const [held, setHeld] = useState<JournalNews>();
  const [shown, setShown] = useState(ROWS_AT_ONCE);
  usePolling(async () => setNews((known = merged(await ask("journal", { since: known?.mark })))), isPaused);

  const { only = "all", client, filter = "" } = params;
  const all = (held ?? news)?.entries ?? [];
  const entries = all.filter(
    (entry) =>
      (only === "searches" ? entry.search : only !== "problems" || hasProblem(entry)) &&
      (client === undefined || entry.client === client) &&
      entry.line.toLowerCase().includes(filter.toLowerCase()),
  );
  const clients = [...new Set([undefined, client, ...all.map((entry) => entry.client).sort()])];
  const problems = all.filter(hasProblem).length;
  return (
    <>
      <Heading
        title="Journal"
        note="What the clients sent, newest first. Open a search to see why it found what it did."
        tools={
          <button onClick={() => setPaused(!isPaused)} aria-pressed={isPaused}>
            <span class={isPaused || held ? "dot idle" : "dot"} />{" "}
            {isPaused ? "Paused" : held ? "Held under the pointer" : "Live"}
          </button>
        }
      />
      <section class="card">
        <header>
          <Tabs
            name="only"
            current={only}
            tabs={{ all: "All", searches: "Searches", problems: `Problems (${problems})` }}
          />
          <Input name="filter" value={filter} label="Filter commands" main />
          <Select
            label="Client"
            choices={clients}
            isChosen={(choice) => choice === client}
            nameOf={(choice) => choice ?? "All clients"}
            onChoice={(choice) => amend({ client: choice })}
          />
        </header>
        <div
          onMouseOver={({ target }) => setHeld((target as Element).closest("a.entry") ? (held ?? news) : undefined)}
          onMouseLeave={() => setHeld(undefined)}
        >
          {entries.slice(0, shown).map((entry) => (
            <Entry key={entry.serial} entry={entry} />
          ))}
        </div>
        {entries.length > shown && (
          <div class="pager">
            <button onClick={() => setShown(shown + ROWS_AT_ONCE)}>Show older ({entries.length - shown})</button>
          </div>
        )}
        {news && all.length === 0 && (
          <Empty title="No command has come yet">
            <p>Run your test, or connect a client to this address. Commands appear as they arrive.</p>
            <pre>{overview.address}</pre>
          </Empty>
        )}
        {all.length > 0 && entries.length === 0 && (
          <Empty title="No command passes these filters">
            <a href={linkTo("journal")}>Show all {counted(all.length, "command")}</a>
          </Empty>
        )}
      </section>
    </>
  );
}
