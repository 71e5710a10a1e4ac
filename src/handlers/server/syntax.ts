// Turns the manual's notation into the tree of COMMAND DOCS, from which redis-cli builds its hints.
import { mapOf, type Reply, set, status } from "../../protocol/reply.js";

interface Argument {
  readonly name: string;
  readonly type: "key" | "string" | "pure-token" | "oneof" | "block";
  readonly token?: string;
  readonly optional?: boolean;
  readonly multiple?: boolean;
  readonly children?: readonly Argument[];
}

const CLOSERS: Readonly<Record<string, string | undefined>> = { "[": "]", "<": ">", "(": ")" };

function leaf(word: string): Argument {
  if (!/[a-z]/.test(word)) return { name: word.toLowerCase(), type: "pure-token", token: word };
  return { name: word, type: word === "key" ? "key" : "string" };
}

const nameOf = (items: readonly Argument[]): string => items.map(({ name }) => name).join("-");

/** Several arguments as one. A keyword and its value are a single argument with a token. */
function combine(items: readonly Argument[]): Argument {
  const [first, second] = items;
  if (items.length === 1) return first;
  const plain = items.every(({ optional, multiple, children }) => !optional && !multiple && !children);
  if (plain && items.length === 2 && first.token && !second.token) return { ...second, token: first.token };
  return { name: nameOf(items), type: "block", children: items };
}

/** Reads up to `closer`, taking words off the front. */
function readGroup(words: string[], closer?: string): Argument[] {
  const alternatives: Argument[][] = [[]];
  for (let word = words.shift(); word !== undefined && word !== closer; word = words.shift()) {
    const items = alternatives[alternatives.length - 1];
    if (word === "|") alternatives.push([]);
    else if (word === "...") repeat(items, closer !== undefined);
    else if (CLOSERS[word]) append(items, combine(readGroup(words, CLOSERS[word])), word === "[");
    else items.push(leaf(word));
  }
  if (alternatives.length === 1) return alternatives[0];
  const children = alternatives.map(combine);
  return [{ name: nameOf(children), type: "oneof", children }];
}

/** In brackets, the dots repeat all that stands before them; outside, only the last argument. */
function repeat(items: Argument[], inBrackets: boolean): void {
  if (items.length > 0) items.push({ ...combine(items.splice(inBrackets ? 0 : -1)), multiple: true });
}

/** `a b [a b ...]` is one argument that repeats. */
function append(items: Argument[], group: Argument, optional: boolean): void {
  const width = group.type === "block" ? (group.children?.length ?? 1) : 1;
  const repeatsPrevious = optional && group.multiple && nameOf(items.slice(-width)) === group.name;
  if (repeatsPrevious) items.splice(-width, width, group);
  else items.push({ ...group, optional: optional || group.optional });
}

function toReply({ name, type, token, optional, multiple, children }: Argument): Reply {
  const flags = [optional && "optional", multiple && "multiple", multiple && token && "multiple_token"];
  const raised = flags.filter((flag) => typeof flag === "string").map(status);
  return mapOf({
    name,
    type,
    ...(token && { token }),
    ...(raised.length > 0 && { flags: set(raised) }),
    ...(children && { arguments: children.map(toReply) }),
  });
}

export const describeArguments = (syntax: string): Reply =>
  readGroup(syntax.match(/\.\.\.|[[\]<>()|]|[^\s[\]<>()|]+/g) ?? []).map(toReply);
