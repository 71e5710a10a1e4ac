// Cases for a cluster, whose nodes are compared with as many emulated shards.
import { SLOT_COUNT, slotOf } from "../src/protocol/slots.js";
import { Cluster } from "../src/transfer/cluster.js";
import { bytesOf, errorIn, isArray, type Noted } from "../src/transfer/notation.js";
import type { Address } from "../src/transfer/remote.js";
import { nameOf, type Step, wordsOf } from "./case.js";
import { describe } from "./descriptions.js";

/** In the order of their slots. A server on its own is one. */
export async function primariesOf(address: Address): Promise<Address[]> {
  const cluster = await Cluster.connect(address);
  try {
    return (await cluster.primaries()).map((remote) => remote.address);
  } finally {
    cluster.abandon();
  }
}

/** One in this many commands goes to the wrong node. */
const STRAYS = 8;

function nodeFor({ send }: Step, at: number, count: number): number {
  const [place] = Object.keys(describe(send)?.keys ?? {});
  const key = send.at(parseInt(place ?? "") || send.length);
  return key === undefined || at % STRAYS === 0 ? at % count : Math.floor((slotOf(bytesOf(key)) * count) / SLOT_COUNT);
}

/** The real nodes crash at the query `*`, and lose hits at random where `hits-lost-in-cluster` is due. */
function derails({ send }: Step, hasJsonIndex: boolean): boolean {
  const [, , query = "", ...options] = wordsOf(send);
  if (!/^FT\.(SEARCH|AGGREGATE)$/.test(nameOf(send))) return false;
  if (/^[\s(]*\*[\s)]*$/.test(query)) return true;
  // Two phrases that are one alternative of a group can crash any server, but a cluster cannot be restarted by one command.
  if (query.includes("|") && (query.match(/"[^"]*"/g) ?? []).filter((phrase) => /\s/.test(phrase)).length > 1)
    return true;
  const [sortAt, returnAt] = ["SORTBY", "RETURN"].map((name) => options.findLastIndex((w) => w.toUpperCase() === name));
  if (!hasJsonIndex || sortAt < 0 || returnAt < 0 || /:\s*[[{]/.test(query)) return false;
  const returned = options.slice(returnAt + 2).slice(0, Number(options[returnAt + 1]));
  return returned.length > 0 && !returned.some((name, at) => name === options[sortAt + 1] && returned[at - 1] !== "AS");
}

/**
 * What each node has for itself is changed on all, and a transaction stays on the node of its first command.
 * Queries that derail the real nodes are left out.
 */
export function spreadOver(count: number, steps: readonly Step[]): Step[] {
  const hasJsonIndex = steps.some(({ send }) => /^FT\.CREATE .* ON JSON /is.test(wordsOf(send).join(" ")));
  let transactionNode: number | undefined;
  return steps.flatMap((step, at) => {
    const name = nameOf(step.send);
    if (derails(step, hasJsonIndex)) return [];
    if (name === "MULTI") transactionNode ??= nodeFor(steps[at + 1] ?? step, at, count);
    const client = transactionNode;
    if (/^(EXEC|DISCARD|RESET)$/.test(name)) transactionNode = undefined;
    const isForAll = /^(FLUSHALL|FLUSHDB|CONFIG|HELLO)$/.test(name);
    if (client !== undefined) return isForAll ? [] : { ...step, client };
    return isForAll
      ? Array.from({ length: count }, (_, node) => ({ ...step, client: node }))
      : { ...step, client: nodeFor(step, at, count) };
  });
}

/** Redirections name their node by its position, since the two clusters have other ports. */
export function withoutPorts(reply: Noted, nodes: readonly Address[]): Noted {
  if (isArray(reply)) return reply.map((item) => withoutPorts(item, nodes));
  const [, start, name] = /^(.*(?:MOVED|ASK) \d+) (\S+)$/.exec(errorIn(reply) ?? "") ?? [];
  return start ? { "-": `${start} node ${nodes.findIndex((node) => node.name === name)}` } : reply;
}
