import type { VNode } from "preact";
import type { Span, Spelled } from "../../api.js";

const ESCAPES = /((?:\\x[\da-f]{2})+)/;

/** A user's bytes. Those that would not show stand out as escapes, but for the line breaks of a `block`. */
export function Text({ value, block }: { value: Spelled; block?: boolean }): VNode {
  if (value === "") return <span class="escape">(empty)</span>;
  const parts = (block ? value.replaceAll("\\x0a", "\n") : value).split(ESCAPES);
  return <bdi>{parts.map((part, at) => (at % 2 === 0 ? part : <span class="escape">{part}</span>))}</bdi>;
}

export const Spans = ({ spans }: { spans: readonly Span[] }): VNode => (
  <>
    {spans.map(({ text, mark }) =>
      mark ? (
        <mark class={mark} title={mark === "veto" ? "The query forbids this" : undefined}>
          <Text value={text} />
        </mark>
      ) : (
        <Text value={text} />
      ),
    )}
  </>
);

export const TypeBadge = ({ type }: { type: string }): VNode => (
  <span class="badge" data-type={type}>
    {type === "ReJSON-RL" ? "JSON" : type}
  </span>
);
