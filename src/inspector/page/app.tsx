import type { ComponentType, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Overview } from "../api.js";
import { ask, usePolling } from "./ask.js";
import { SHORTCUTS, useKeyboard } from "./keyboard.js";
import { Icon, type IconName } from "./parts/icon.js";
import { Problem } from "./parts/notices.js";
import { Text } from "./parts/text.js";
import { linkTo, linkToIndex, useRoute } from "./route.js";
import { indexIn, number, type ViewProps } from "./view.js";
import { BenchView } from "./views/bench.js";
import { IndexesView } from "./views/indexes.js";
import { JournalView } from "./views/journal.js";
import { KeysView } from "./views/keys.js";
import { VectorsView } from "./views/vectors.js";

const VIEWS: readonly { name: IconName; title: string; View: ComponentType<ViewProps> }[] = [
  { name: "journal", title: "Journal", View: JournalView },
  { name: "bench", title: "Query bench", View: BenchView },
  { name: "indexes", title: "Indexes", View: IndexesView },
  { name: "keys", title: "Keys", View: KeysView },
  { name: "vectors", title: "Vectors", View: VectorsView },
];

const THEMES = ["auto", "light", "dark"];

function ThemeButton(): VNode {
  const [theme, setTheme] = useState(localStorage.getItem("theme") ?? "auto");
  useEffect(() => {
    document.documentElement.dataset.theme = theme;
    localStorage.setItem("theme", theme);
  }, [theme]);
  return (
    <button class="quiet" onClick={() => setTheme(THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length])}>
      <Icon name="theme" /> Theme: {theme}
    </button>
  );
}

function ServerFacts({ overview, isDown }: { overview: Overview; isDown: boolean }): VNode {
  return (
    <div class="server">
      <span class={isDown ? "dot down" : "dot"} title={isDown ? "Not answering" : "Running"} />
      <strong>{overview.profile}</strong>
      <span>{overview.address}</span>
      <span>{overview.copiesDefects ? "defects are copied" : "documented answers"}</span>
    </div>
  );
}

export function App(): VNode {
  const { view, params } = useRoute();
  const [overview, setOverview] = useState<Overview>();
  const failure = usePolling(async () => setOverview(await ask("overview", {})));
  const current = VIEWS.find(({ name }) => name === view) ?? VIEWS[0];

  // Each view opens as it was left.
  const [visited] = useState(new Map<string, string>());
  visited.set(current.name, linkTo(current.name, params));
  const links = VIEWS.map(({ name }) => visited.get(name) ?? linkTo(name));
  useKeyboard(links);
  useEffect(() => {
    document.title = `${current.title} · Inspector`;
    scrollTo(0, 0);
  }, [current]);

  const shownIndex = current.name === "indexes" && overview && indexIn(params, overview.indexes);
  return (
    <>
      <aside>
        <div class="brand">
          <img src="icon.svg" alt="" width={30} height={30} />
          <strong>Inspector</strong>
          <span>valkey-search-emulator</span>
        </div>
        <nav aria-label="Views">
          {VIEWS.map(({ name, title }, at) => (
            <a href={links[at]} aria-current={name === current.name ? "page" : undefined}>
              <Icon name={name} /> <span class="grow">{title}</span> <kbd aria-hidden="true">{at + 1}</kbd>
            </a>
          ))}
        </nav>
        <nav aria-label="Indexes" class="index-list">
          {overview?.indexes.length ? <h2>Indexes</h2> : null}
          {overview?.indexes.map((index) => (
            <a href={linkToIndex(index)} aria-current={index === shownIndex ? "true" : undefined}>
              <span class="grow mono">
                <Text value={index.index} />
              </span>
              {index.db > 0 && <small>db {index.db}</small>}
              <small>{number(index.documents)}</small>
            </a>
          ))}
        </nav>
        <footer>
          <dl class="shortcuts">
            {SHORTCUTS.map(([keys, meaning]) => (
              <>
                <dt>
                  <kbd>{keys}</kbd>
                </dt>
                <dd>{meaning}</dd>
              </>
            ))}
          </dl>
          <ThemeButton />
          {overview && <ServerFacts overview={overview} isDown={failure !== undefined} />}
        </footer>
      </aside>
      <main>
        {failure && <Problem message={failure} />}
        {overview && <current.View overview={overview} params={params} />}
      </main>
    </>
  );
}
