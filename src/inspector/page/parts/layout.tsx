import type { ComponentChildren, VNode } from "preact";
import type { Asked } from "../ask.js";
import { Problem } from "./notices.js";

interface Titled {
  readonly title: ComponentChildren;
  readonly note?: ComponentChildren;
  /** Controls, at the far end of the title's line. */
  readonly tools?: ComponentChildren;
}

export const Heading = ({ title, note, tools }: Titled): VNode => (
  <header class="heading">
    <div>
      <h1>{title}</h1>
      <p>{note}</p>
    </div>
    <div class="tools">{tools}</div>
  </header>
);

export const Card = ({ title, note, tools, children }: Titled & { children?: ComponentChildren }): VNode => (
  <section class="card">
    <header>
      <h2>{title}</h2>
      <span class="note">{note}</span>
      <div class="tools">{tools}</div>
    </header>
    {children}
  </section>
);

/** Shows an answer once it is there. The one before it fades if the new one is slow to come. */
export function Awaited<T>({
  asked,
  children,
}: {
  asked: Asked<T>;
  children: (result: T) => ComponentChildren;
}): VNode {
  const { result, error, isStale } = asked;
  return (
    <div class="awaited" aria-busy={isStale}>
      {error !== undefined ? <Problem message={error} /> : result ? children(result) : <p class="empty">Loading…</p>}
    </div>
  );
}

/** A count beside a bar of its share. */
export const Share = ({ count, of }: { count: number; of: number }): VNode => (
  <span class={count === 0 ? "share none" : "share"}>
    {count.toLocaleString("en")}
    <span class="bar" aria-hidden="true">
      <span style={{ width: `${count > 0 ? Math.max(4, Math.min(100, (100 * count) / of)) : 0}%` }} />
    </span>
  </span>
);
