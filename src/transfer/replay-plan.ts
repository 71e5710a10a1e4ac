// What a replay has to know of a command from the events after it.
import type { Bytes } from "../base/bytes.js";
import type { CommandTable } from "../execution/command-table.js";
import { bytesOf, errorIn, inside, isArray, type Noted } from "./notation.js";
import type { Recording } from "./recording.js";
import { isRedirection } from "./sending.js";

export const isQueued = (reply: Noted | undefined): boolean => inside("+", reply) === "QUEUED";

export interface Plan {
  /** By the line of a command that was queued, what EXEC answered for it. */
  readonly outcomes: ReadonlyMap<number, Noted>;
  /** By line, the key to whose node a command goes. All commands of a transaction follow its first key. */
  readonly routes: ReadonlyMap<number, Bytes>;
  /** By the emulator's clock. */
  readonly earliestTime: number;
}

interface Transaction {
  readonly lines: number[];
  readonly queued: number[];
  key?: Bytes;
}

export function planOf({ events }: Recording, commands: CommandTable): Plan {
  const plan = { outcomes: new Map<number, Noted>(), routes: new Map<number, Bytes>(), earliestTime: Infinity };
  const transactions = new Map<number, Transaction>();
  const watched = new Map<number, Bytes>();
  for (const event of events) {
    if (!("send" in event)) continue;
    const argv = event.send.map(bytesOf);
    const command = commands.find(argv);
    const key = command?.accepts(argv.length) ? command.keysIn(argv).at(0) : undefined;
    if (key !== undefined) plan.routes.set(event.line, key);
    if ("time" in event) plan.earliestTime = Math.min(plan.earliestTime, event.time ?? Infinity);
    if (event.event !== "command") continue;

    const { client, line, replies } = event;
    const [name, reply] = [command?.name ?? "", replies[0]];
    if (name === "WATCH" && key !== undefined && !isRedirection(reply)) watched.set(client, key);
    if (name === "UNWATCH" && watched.has(client)) plan.routes.set(line, watched.get(client) as Bytes);
    if (name === "MULTI" && errorIn(reply) === undefined)
      transactions.set(client, { lines: [], queued: [], key: watched.get(client) });
    const transaction = transactions.get(client);
    if (!transaction) continue;
    transaction.lines.push(line);
    if (isQueued(reply)) transaction.queued.push(line);
    if (isQueued(reply)) transaction.key ??= key;
    if (!/^(EXEC|DISCARD|RESET)$/.test(name) || isRedirection(reply)) continue;
    if (isArray(reply)) transaction.queued.forEach((queued, at) => plan.outcomes.set(queued, reply[at]));
    for (const each of transaction.lines)
      if (transaction.key === undefined) plan.routes.delete(each);
      else plan.routes.set(each, transaction.key);
    transactions.delete(client);
    watched.delete(client);
  }
  return plan;
}
