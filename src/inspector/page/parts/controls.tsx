import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { IndexName, Paged } from "../../api.js";
import { amend, linkWith } from "../route.js";
import { Icon } from "./icon.js";

const TYPING_PAUSE_MS = 200;
const COPIED_MS = 1500;

interface InputProps {
  /** The parameter of the address that it edits. */
  readonly name: string;
  readonly value: string | undefined;
  readonly label: string;
  readonly placeholder?: string;
  /** Whether the / key leads here. */
  readonly main?: boolean;
  readonly list?: string;
  /** The parameter that holds the page of the list which it filters. */
  readonly pagedBy?: string;
  readonly onEnter?: () => void;
}

/** Puts what is typed into the address at each pause, and goes back to a list's first page. */
export function Input(props: InputProps): VNode {
  const { name, value = "", label, placeholder = label, main, list, pagedBy = "from", onEnter } = props;
  const [draft, setDraft] = useState<string>();
  const timer = useRef<number | undefined>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);

  function commit(text: string): void {
    clearTimeout(timer.current);
    amend({ [name]: text || undefined, [pagedBy]: undefined });
    setDraft(undefined);
  }
  return (
    <input
      type="text"
      value={draft ?? value}
      aria-label={label}
      placeholder={placeholder}
      data-main={main}
      list={list}
      spellcheck={false}
      autocomplete="off"
      onInput={({ currentTarget: { value: text } }) => {
        setDraft(text);
        clearTimeout(timer.current);
        timer.current = setTimeout(() => commit(text), TYPING_PAUSE_MS);
      }}
      onBlur={() => draft !== undefined && commit(draft)}
      onKeyDown={({ key, currentTarget }) => {
        if (key !== "Enter") return;
        commit(currentTarget.value);
        onEnter?.();
      }}
    />
  );
}

interface SelectProps<Choice> {
  readonly label: string;
  readonly choices: readonly Choice[];
  readonly isChosen: (choice: Choice) => boolean;
  readonly nameOf: (choice: Choice) => string;
  readonly onChoice: (choice: Choice) => void;
}

export function Select<Choice>({ label, choices, isChosen, nameOf, onChoice }: SelectProps<Choice>): VNode {
  return (
    <select
      aria-label={label}
      value={String(choices.findIndex(isChosen))}
      onChange={({ currentTarget }) => onChoice(choices[currentTarget.selectedIndex])}
    >
      {choices.map((choice, at) => (
        <option value={String(at)}>{nameOf(choice)}</option>
      ))}
    </select>
  );
}

export const titleOf = ({ db, index }: IndexName): string => (db > 0 ? `${index} (db ${db})` : index);

/** Links that each set one parameter of the address. */
export function Tabs(props: { name: string; current: string; tabs: Readonly<Record<string, string>> }): VNode {
  return (
    <div class="tabs">
      {Object.entries(props.tabs).map(([tab, title]) => (
        <a
          href={linkWith({ [props.name]: tab, from: undefined })}
          aria-current={tab === props.current ? "true" : undefined}
        >
          {title}
        </a>
      ))}
    </div>
  );
}

export function Pager({
  name = "from",
  from,
  page,
}: {
  name?: string;
  from?: string;
  page: Paged<unknown>;
}): VNode | null {
  if (from === undefined && page.next === undefined) return null;
  return (
    <div class="pager">
      {from !== undefined && (
        <a class="button" href={linkWith({ [name]: undefined })}>
          First page
        </a>
      )}
      {page.next !== undefined && (
        <a class="button" href={linkWith({ [name]: page.next })}>
          Next page <Icon name="onward" />
        </a>
      )}
    </div>
  );
}

export function CopyButton({ text, children }: { text: string; children: ComponentChildren }): VNode {
  const [isCopied, setCopied] = useState(false);
  async function copy(): Promise<void> {
    await navigator.clipboard.writeText(text);
    setCopied(true);
    setTimeout(() => setCopied(false), COPIED_MS);
  }
  return (
    <button onClick={() => void copy().catch(() => prompt("The browser keeps its clipboard closed. Copy this:", text))}>
      <Icon name={isCopied ? "yes" : "copy"} /> {children}
    </button>
  );
}
