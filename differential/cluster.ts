// Cases for a cluster, whose nodes are compared with as many emulated shards.
import { argumentsAt, KEYS_BY_OPTIONS, parsePlace } from "../src/execution/key-specs.js";
import { SLOT_COUNT, slotOf } from "../src/protocol/slots.js";
import { Cluster } from "../src/transfer/cluster.js";
import { bytesOf, errorIn, inside, isArray, type Noted } from "../src/transfer/notation.js";
import type { Address } from "../src/transfer/remote.js";
import { type Command, nameOf, type Step, wordsOf } from "./case.js";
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

/** What each node has for itself, and clients change on all. */
const FOR_ALL = /^(FLUSHALL|FLUSHDB|CONFIG|HELLO)$/;

/** Our shards share their users, and the variables of a function library. A case that has these keeps to one node. */
const SHARED = /^(ACL|AUTH|FUNCTION)$/;

function slotsOf(command: Command): number[] {
  const argv = command.map(bytesOf);
  const places = Object.keys(describe(command)?.keys ?? {}).map(parsePlace);
  const byOptions = KEYS_BY_OPTIONS.get(nameOf(command))?.(argv);
  const keys = byOptions?.map(({ key }) => key ?? "") ?? places.flatMap((place) => argumentsAt(place, argv) ?? []);
  return keys.map(slotOf);
}

/** The drawn scripts run their arguments as a command. */
const scriptedBy = (command: Command): Command =>
  /^(EVAL|FCALL)/.test(nameOf(command)) ? command.slice(3 + (Number(command[2]) || 0)) : [];

function nodeFor({ send }: Step, at: number, count: number): number {
  const slot = slotsOf(send).at(0) ?? slotsOf(scriptedBy(send)).at(0);
  return slot === undefined || at % STRAYS === 0 ? at % count : Math.floor((slot * count) / SLOT_COUNT);
}

/** Queries that crash the real nodes, or lose hits at random. */
function derails(command: Command, hasJsonIndex: boolean): boolean {
  const [, , query = "", ...options] = wordsOf(command);
  if (!/^FT\.(SEARCH|AGGREGATE)$/.test(nameOf(command))) return false;
  if (/^[\s(]*\*[\s)]*$/.test(query)) return true;
  const phrases = (query.match(/"[^"]*"/g) ?? []).filter((quoted) => /\s/.test(quoted));
  if (query.includes("|") && phrases.length > 1) return true;
  const [sortAt, returnAt] = ["SORTBY", "RETURN"].map((name) => options.findLastIndex((w) => w.toUpperCase() === name));
  if (!hasJsonIndex || sortAt < 0 || returnAt < 0 || /:\s*[[{]/.test(query)) return false;
  const returned = options.slice(returnAt + 2).slice(0, Number(options[returnAt + 1]));
  return returned.length > 0 && !returned.some((name, at) => name === options[sortAt + 1] && returned[at - 1] !== "AS");
}

/** Valkey 9.1.0 runs MSETEX on any node. And a script's command on several slots leaves the node broken until it restarts. */
const corrupts = (command: Command): boolean =>
  [command, scriptedBy(command)].some((one) => nameOf(one) === "MSETEX") ||
  new Set(slotsOf(scriptedBy(command))).size > 1;

/** A transaction stays on the node of its first command. What the real nodes cannot be judged on is left out. */
export function spreadOver(count: number, steps: readonly Step[]): Step[] {
  const hasJsonIndex = steps.some(({ send }) => /^FT\.CREATE .* ON JSON /is.test(wordsOf(send).join(" ")));
  const onlyNode = steps.some(({ send }) => SHARED.test(nameOf(send))) ? steps.length % count : undefined;
  let transactionNode: number | undefined;
  return steps.flatMap((step, at) => {
    const name = nameOf(step.send);
    if (derails(step.send, hasJsonIndex) || corrupts(step.send)) return [];
    if (onlyNode !== undefined) return { ...step, client: onlyNode + count * (step.client ?? 0) };
    if (name === "MULTI") transactionNode ??= nodeFor(steps[at + 1] ?? step, at, count);
    const client = transactionNode;
    if (/^(EXEC|DISCARD|RESET)$/.test(name)) transactionNode = undefined;
    const isForAll = FOR_ALL.test(name);
    if (client !== undefined) return isForAll ? [] : { ...step, client };
    return isForAll
      ? Array.from({ length: count }, (_, node) => ({ ...step, client: node }))
      : { ...step, client: nodeFor(step, at, count) };
  });
}

/** Redirections name their node by its position, since the two clusters have other ports. */
export function withoutPorts(reply: Noted, nodes: readonly Address[]): Noted {
  if (isArray(reply)) return reply.map((item) => withoutPorts(item, nodes));
  const several = inside("several", reply);
  if (several !== undefined) return { several: withoutPorts(several, nodes) };
  const [, start, name] = /^(.*(?:MOVED|ASK) \d+) (\S+)$/.exec(errorIn(reply) ?? "") ?? [];
  return start ? { "-": `${start} node ${nodes.findIndex((node) => node.name === name)}` } : reply;
}
