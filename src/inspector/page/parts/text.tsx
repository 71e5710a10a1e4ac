import type { ComponentChildren, VNode } from "preact";
import type { Span, Spelled } from "../../api.js";

const ESCAPES = /((?:\\x[\da-f]{2})+)/;

const withEscapesMarked = (value: Spelled): ComponentChildren =>
  value.split(ESCAPES).map((part, at) => (at % 2 === 0 ? part : <span class="escape">{part}</span>));

/** A user's bytes. Those that would not show stand out as escapes, but for the line breaks of a `block`. */
export function Text({ value, block }: { value: Spelled; block?: boolean }): VNode {
  if (value === "") return <span class="escape">(empty)</span>;
  return <bdi>{withEscapesMarked(block ? value.replaceAll("\\x0a", "\n") : value)}</bdi>;
}

export const Spans = ({ spans }: { spans: readonly Span[] }): VNode => (
  <bdi>
    {spans.map(({ text, mark }) =>
      mark ? (
        <mark class={mark} title={mark === "veto" ? "The query forbids this" : undefined}>
          {withEscapesMarked(text)}
        </mark>
      ) : (
        withEscapesMarked(text)
      ),
    )}
  </bdi>
);

export const TypeBadge = ({ type }: { type: string }): VNode => (
  <span class="badge" data-type={type}>
    {type === "ReJSON-RL" ? "JSON" : type}
  </span>
);
