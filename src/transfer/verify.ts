import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { sleep } from "../base/real-time.js";
import type { CommandTable } from "../execution/command-table.js";
import { Server } from "../server/server.js";
import { Cluster } from "./cluster.js";
import { Postponement } from "./deadlines.js";
import { bytesOf, errorIn, inside, isArray, itemsOf, type Noted } from "./notation.js";
import type { Recording } from "./recording.js";
import { type Difference, Referee, type Sent, type Tally } from "./referee.js";
import type { Address, Remote } from "./remote.js";
import { isQueued, type Plan, planOf } from "./replay-plan.js";
import { concernsEveryNode, ReplayTarget } from "./replay-target.js";
import { asSent, reasonToOmit, withoutTimeout } from "./sending.js";
import { requireNoData, requireNoFunctions, startsBackfill } from "./target.js";
import { prepared } from "../server/core.js";

type Event = Recording["events"][number];

interface Client {
  /** The commands of its open transaction, if it has one. */
  queued?: Sent[];
  blocked?: Sent & { readonly remote: Remote; readonly clientId: Noted };
  hasSubscribed?: boolean;
  protocol: Bytes;
}

/** Nothing says when a blocking command has arrived, and it must be there before the command that ends its wait. */
const TIME_TO_BLOCK_MS = 20;

function isMessage(reply: Noted, { hasSubscribed }: Client): boolean {
  const kind = hasSubscribed || inside(">", reply) ? itemsOf(reply)?.[0] : undefined;
  return typeof kind === "string" && /^([ps]?message|invalidate)$/.test(kind);
}

const namesFunctions = (event: Event): boolean => "send" in event && /^FUNCTION$/i.test(bytesOf(event.send[0]));

const namesScripts = (event: Event): boolean => "send" in event && /^(EVALSHA|SCRIPT)/i.test(bytesOf(event.send[0]));

/** Replays a recording on an empty server, each client on connections of its own, one command at a time. */
export async function verify(
  recording: Recording,
  address: Address,
  report: (difference: Difference) => void,
): Promise<Tally> {
  const { commands } = new Server({ directives: await prepared([{ name: "compat", value: recording.compat }]) });
  await commands.loadAll();
  const cluster = await Cluster.connect(address);
  let target: ReplayTarget | undefined;
  try {
    await requireNoData(cluster);
    if (recording.events.some(namesFunctions)) await requireNoFunctions(cluster.entry);
    target = await ReplayTarget.of(cluster);
    // A script that an earlier run has left would be found where ours was not.
    if (recording.events.some(namesScripts)) await target.setUp(0, "SCRIPT FLUSH", ["SCRIPT", "FLUSH"], undefined);
    const referee = new Referee(recording.compat, target.isSharded, report);
    const replay = new Replay(commands, planOf(recording, commands), target, referee);
    for (const event of recording.events)
      await replay.play(event).catch((error: unknown) => {
        throw new StructuredError("the replay stopped", { line: event.line, cause: messageOf(error) });
      });
    return referee.tally;
  } finally {
    target?.abandon();
    cluster.abandon();
  }
}

class Replay {
  private readonly clients = new Map<number, Client>();
  /** Of the connections on which it is not 2. */
  private readonly protocols = new WeakMap<Remote, Bytes>();
  private readonly postponement: Postponement;

  constructor(
    private readonly commands: CommandTable,
    private readonly plan: Plan,
    private readonly target: ReplayTarget,
    private readonly referee: Referee,
  ) {
    this.postponement = new Postponement(plan.earliestTime);
  }

  async play(event: Event): Promise<void> {
    const sent = { ...event, argv: "send" in event ? event.send.map(bytesOf) : [] };
    if (event.event === "setup") return this.playSetup(event.db, sent);
    const client = this.clients.get(event.client) ?? { protocol: "2" };
    this.clients.set(event.client, client);
    switch (event.event) {
      case "command":
        return this.playCommand(event.client, client, sent, event.replies);
      case "blocked":
        return this.playBlocked(await this.connectionFor(event.client, client, sent), client, sent);
      case "unblocked":
        return this.playUnblocked(client, event.replies[0]);
      case "closed":
        this.clients.delete(event.client);
        return this.target.disconnect(event.client);
    }
  }

  private async connectionFor(id: number, { protocol }: Client, { line, node }: Sent): Promise<Remote> {
    const remote = await this.target.connectionOf(id, this.plan.routes.get(line), node);
    if (protocol !== (this.protocols.get(remote) ?? "2")) await remote.ask(["HELLO", protocol]);
    this.protocols.set(remote, protocol);
    return remote;
  }

  private postponed({ argv, time }: Sent): readonly Bytes[] {
    return time === undefined ? argv : this.postponement.apply(argv, time);
  }

  private async playSetup(db: number, sent: Sent): Promise<void> {
    const command = this.commands.find(sent.argv);
    const prepares = command && (command.writes || /^SCRIPT (LOAD|FLUSH)$/.test(command.name));
    if (!prepares || reasonToOmit(command, sent.argv, undefined)) throw new StructuredError("not a write");
    const theirs = await this.target.setUp(db, command.name, this.postponed(sent), this.plan.routes.get(sent.line));
    if (errorIn(theirs) !== undefined) this.referee.differ(sent, undefined, theirs);
    else await this.settle(undefined, sent, theirs);
  }

  private async playBlocked(remote: Remote, client: Client, sent: Sent): Promise<void> {
    client.blocked = { ...sent, remote, clientId: await remote.ask(["CLIENT", "ID"]) };
    remote.send(withoutTimeout(sent.argv));
    await sleep(TIME_TO_BLOCK_MS);
  }

  /** A wait that no data ended was ended by its timeout or by a control. Either way there is no need to sit it out. */
  private async playUnblocked({ blocked }: Client, ours: Noted): Promise<void> {
    if (!blocked) throw new StructuredError("the client was not blocked");
    const { remote, clientId, argv } = blocked;
    const omission = reasonToOmit(undefined, argv, ours);
    const wasUnblocked = errorIn(ours)?.startsWith("UNBLOCKED client unblocked");
    if (ours === null || /^WAIT/i.test(argv[0]) || wasUnblocked || omission)
      await this.target.unblock(remote.address, clientId, wasUnblocked ? "ERROR" : "TIMEOUT");
    const theirs = await remote.read();
    if (omission) this.referee.count(omission);
    else this.referee.judge(blocked, ours, theirs);
  }

  private async playCommand(id: number, client: Client, sent: Sent, replies: readonly Noted[]): Promise<void> {
    const { target, referee } = this;
    const command = this.commands.find(sent.argv);
    const name = command?.name ?? "";
    const omission = reasonToOmit(command, sent.argv, replies[0], sent.node !== undefined);
    if (omission) {
      if (isQueued(replies[0])) client.queued?.push({ ...sent, omitted: true });
      return referee.count(omission);
    }
    if (target.isSharded && sent.node === undefined && !client.queued && concernsEveryNode(name))
      return referee.judge(sent, replies[0], await target.setUp(0, name, sent.argv, undefined));

    const remote = await this.connectionFor(id, client, sent);
    if (/^[PS]?SUBSCRIBE$/.test(name)) client.hasSubscribed = true;
    const outcome = this.plan.outcomes.get(sent.line) ?? replies[0];
    remote.send(asSent(command, errorIn(outcome) === undefined ? this.postponed(sent) : sent.argv, outcome));
    for (const ours of replies) {
      let theirs = await remote.read();
      while (isMessage(theirs, client)) theirs = await remote.read();
      if (name === "EXEC" && isArray(ours) && isArray(theirs))
        await this.judgeTransaction(remote, client, sent, ours, theirs);
      else if (isQueued(ours) && isQueued(theirs)) client.queued?.push(sent);
      else await this.judgeAndSettle(remote, sent, ours, theirs);
      // An error is the only reply, however many there would have been.
      if (errorIn(theirs) !== undefined) break;
    }
    if (/^(EXEC|DISCARD|RESET)$/.test(name)) client.queued = undefined;
    if (name === "MULTI") client.queued ??= [];
    if (name === "RESET" || name === "HELLO")
      this.protocols.set(
        remote,
        (client.protocol = inside("%", replies[0]) ? "3" : errorIn(replies[0]) ? client.protocol : "2"),
      );
    if (name === "RESET") await remote.logIn();
  }

  /** Each reply is judged by the rules of the command that it answers. */
  private async judgeTransaction(
    remote: Remote,
    { queued = [] }: Client,
    exec: Sent,
    allOurs: readonly Noted[],
    theirs: readonly Noted[],
  ): Promise<void> {
    const ours = allOurs.filter((_, at) => !queued[at]?.omitted);
    const run = queued.filter(({ omitted }) => !omitted);
    if (ours.length !== theirs.length || ours.length !== run.length) return this.referee.judge(exec, ours, theirs);
    this.referee.count("agrees");
    for (const [at, sent] of run.entries())
      await this.judgeAndSettle(remote, { ...sent, staged: exec.staged }, ours[at], theirs[at]);
  }

  private async judgeAndSettle(remote: Remote, sent: Sent, ours: Noted, theirs: Noted): Promise<void> {
    this.referee.judge(sent, ours, theirs);
    await this.settle(remote, sent, theirs);
  }

  private async settle(remote: Remote | undefined, { argv }: Sent, theirs: Noted): Promise<void> {
    if (!startsBackfill(argv[0]) || inside("+", theirs) !== "OK") return;
    if (/CREATE/i.test(argv[0])) this.referee.schemas.set(decodeUtf8(argv[1]), argv.map(decodeUtf8));
    await this.target.awaitBackfill(argv[1], remote);
  }
}
