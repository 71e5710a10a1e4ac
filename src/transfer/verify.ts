import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { sleep } from "../base/real-time.js";
import type { CommandTable } from "../execution/command-table.js";
import { compare } from "./compare.js";
import type { Verdict } from "./verdict.js";
import { Postponement } from "./deadlines.js";
import { bytesOf, errorIn, inside, isArray, itemsOf, type Noted } from "./notation.js";
import type { RecordedEvent, Recording } from "./recording.js";
import { type Address, Remote } from "./remote.js";
import { asSent, type Omission, reasonToOmit, withoutTimeout } from "./sending.js";
import { awaitBackfill, requireEmpty, startsBackfill } from "./target.js";
import { Server } from "../server/server.js";

export interface Difference {
  readonly line: number;
  readonly argv: readonly Bytes[];
  /** Absent for a change that no client made, which only has to succeed. */
  readonly ours: Noted | undefined;
  readonly theirs: Noted;
}

export type Tally = Map<Verdict | Omission, number>;

interface Sent {
  readonly line: number;
  readonly argv: readonly Bytes[];
  readonly omitted?: boolean;
  readonly time?: number;
  readonly staged?: boolean;
}

interface Client {
  readonly remote: Remote;
  /** The commands of its open transaction. */
  queued: Sent[];
  blocked?: Sent & { readonly clientId: Noted };
  hasSubscribed?: boolean;
}

/** Nothing says when a blocking command has arrived, and it must be there before the command that ends its wait. */
const TIME_TO_BLOCK_MS = 20;

const isQueued = (reply: Noted | undefined): boolean => inside("+", reply) === "QUEUED";

function isMessage(reply: Noted, { hasSubscribed }: Client): boolean {
  const kind = hasSubscribed || inside(">", reply) ? itemsOf(reply)?.[0] : undefined;
  return typeof kind === "string" && /^([ps]?message|invalidate)$/.test(kind);
}

/** By the line of a command that was queued, what EXEC answered for it. */
function outcomesOfQueued({ events }: Recording): Map<number, Noted> {
  const outcomes = new Map<number, Noted>();
  const queues = new Map<number, number[]>();
  for (const event of events) {
    if (event.event !== "command") continue;
    const [name, [reply], queue] = [bytesOf(event.send[0]), event.replies, queues.get(event.client)];
    if (isQueued(reply)) queue?.push(event.line);
    else if (/^MULTI$/i.test(name) && errorIn(reply) === undefined) queues.set(event.client, []);
    else if (/^EXEC$/i.test(name) && isArray(reply)) queue?.forEach((line, at) => outcomes.set(line, reply[at]));
  }
  return outcomes;
}

/** Replays a recording on an empty server, each client on a connection of its own, one command at a time. */
export async function verify(
  recording: Recording,
  address: Address,
  report: (difference: Difference) => void,
): Promise<Tally> {
  await requireEmpty(address);
  const { commands } = new Server({ directives: [{ name: "compat", value: recording.compat }] });
  await commands.loadAll();
  const replay = new Verification(recording, commands, address, report);
  try {
    await replay.prepare();
    for (const event of recording.events)
      await replay.play(event).catch((error: unknown) => {
        throw new StructuredError("the replay stopped", { line: event.line, cause: messageOf(error) });
      });
  } finally {
    replay.close();
  }
  return replay.tally;
}

class Verification {
  readonly tally: Tally = new Map();
  private readonly clients = new Map<number | "setup", Client>();
  private readonly postponement: Postponement;
  private readonly outcomes: ReadonlyMap<number, Noted>;
  /** The words of each index's FT.CREATE. */
  private readonly schemas = new Map<string, readonly string[]>();
  private setupDb = 0;

  constructor(
    private readonly recording: Recording,
    private readonly commands: CommandTable,
    private readonly address: Address,
    private readonly report: (difference: Difference) => void,
  ) {
    const times = recording.events.map((event) => ("time" in event ? (event.time ?? Infinity) : Infinity));
    this.postponement = new Postponement(times.reduce((a, b) => Math.min(a, b), Infinity));
    this.outcomes = outcomesOfQueued(recording);
  }

  /** A script that an earlier run has left would be found where ours was not. */
  async prepare(): Promise<void> {
    const namesScripts = (event: RecordedEvent): boolean => "send" in event && /^(EVALSHA|SCRIPT)/i.test(bytesOf(event.send[0]));
    if (this.recording.events.some(namesScripts)) await (await this.clientFor("setup")).remote.call(["SCRIPT", "FLUSH"]);
  }

  async play(event: Recording["events"][number]): Promise<void> {
    const client = await this.clientFor("client" in event ? event.client : "setup");
    const sent = { ...event, argv: "send" in event ? event.send.map(bytesOf) : [] };
    switch (event.event) {
      case "command":
        return this.playCommand(client, sent, event.replies);
      case "blocked":
        client.blocked = { ...sent, clientId: await client.remote.ask(["CLIENT", "ID"]) };
        client.remote.send(withoutTimeout(sent.argv));
        return sleep(TIME_TO_BLOCK_MS);
      case "unblocked":
        return this.playUnblocked(client, event.replies[0]);
      case "closed":
        this.clients.delete(event.client);
        return client.remote.close();
      case "setup":
        return this.playSetup(client.remote, event.db, sent);
    }
  }

  close(): void {
    for (const { remote } of this.clients.values()) remote.abandon();
  }

  private async clientFor(id: number | "setup"): Promise<Client> {
    const client = this.clients.get(id) ?? { remote: await Remote.connect(this.address), queued: [] };
    this.clients.set(id, client);
    return client;
  }

  /** A wait that no data ended was ended by its timeout or by a control. Either way there is no need to sit it out. */
  private async playUnblocked({ remote, blocked }: Client, ours: Noted): Promise<void> {
    if (!blocked) throw new StructuredError("the client was not blocked");
    const wasUnblocked = errorIn(ours)?.startsWith("UNBLOCKED client unblocked");
    if (ours === null || /^WAIT/i.test(blocked.argv[0]) || wasUnblocked) {
      const setup = await this.clientFor("setup");
      await setup.remote.ask(["CLIENT", "UNBLOCK", JSON.stringify(blocked.clientId), wasUnblocked ? "ERROR" : "TIMEOUT"]);
    }
    this.judge(blocked, ours, await remote.read());
  }

  private postponed({ argv, time }: Sent): readonly Bytes[] {
    return time === undefined ? argv : this.postponement.apply(argv, time);
  }

  private async playSetup(remote: Remote, db: number, sent: Sent): Promise<void> {
    if (db !== this.setupDb) await remote.ask(["SELECT", String((this.setupDb = db))]);
    const command = this.commands.find(sent.argv);
    const prepares = command && (command.writes || /^SCRIPT (LOAD|FLUSH)$/.test(command.name));
    if (!prepares || reasonToOmit(command, sent.argv, undefined)) throw new StructuredError("not a write");
    const theirs = await remote.call(this.postponed(sent));
    if (errorIn(theirs) !== undefined) this.differ(sent, undefined, theirs);
    else await this.settle(remote, sent, theirs);
  }

  private async playCommand(client: Client, sent: Sent, replies: readonly Noted[]): Promise<void> {
    const { remote, queued } = client;
    const command = this.commands.find(sent.argv);
    const omission = reasonToOmit(command, sent.argv, replies[0]);
    if (omission) {
      if (isQueued(replies[0])) queued.push({ ...sent, omitted: true });
      return this.count(omission);
    }

    const name = command?.name ?? "";
    if (/^[PS]?SUBSCRIBE$/.test(name)) client.hasSubscribed = true;
    const outcome = this.outcomes.get(sent.line) ?? replies[0];
    remote.send(errorIn(outcome) === undefined ? asSent(command, this.postponed(sent), outcome) : asSent(command, sent.argv, outcome));
    for (const ours of replies) {
      let theirs = await remote.read();
      while (isMessage(theirs, client)) theirs = await remote.read();
      if (name === "EXEC" && isArray(ours) && isArray(theirs)) await this.judgeTransaction(client, sent, ours, theirs);
      else if (isQueued(ours) && isQueued(theirs)) queued.push(sent);
      else await this.judgeAndSettle(remote, sent, ours, theirs);
      // An error is the only reply, however many there would have been.
      if (errorIn(theirs) !== undefined) break;
    }
    if (/^(EXEC|DISCARD|RESET)$/.test(name)) client.queued = [];
    if (name === "RESET") await remote.logIn();
  }

  /** Each reply is judged by the rules of the command that it answers. */
  private async judgeTransaction(
    { remote, queued }: Client,
    exec: Sent,
    allOurs: readonly Noted[],
    theirs: readonly Noted[],
  ): Promise<void> {
    const ours = allOurs.filter((_, at) => !queued[at]?.omitted);
    const run = queued.filter(({ omitted }) => !omitted);
    if (ours.length !== theirs.length || ours.length !== run.length) return this.judge(exec, ours, theirs);
    this.count("agrees");
    for (const [at, sent] of run.entries()) await this.judgeAndSettle(remote, { ...sent, staged: exec.staged }, ours[at], theirs[at]);
  }

  private async judgeAndSettle(remote: Remote, sent: Sent, ours: Noted, theirs: Noted): Promise<void> {
    this.judge(sent, ours, theirs);
    await this.settle(remote, sent, theirs);
  }

  private async settle(remote: Remote, { argv }: Sent, theirs: Noted): Promise<void> {
    if (!startsBackfill(argv[0]) || inside("+", theirs) !== "OK") return;
    if (/CREATE/i.test(argv[0])) this.schemas.set(decodeUtf8(argv[1]), argv.map(decodeUtf8));
    await awaitBackfill(remote, argv[1]);
  }

  private judge(sent: Sent, ours: Noted, theirs: Noted): void {
    const verdict = compare(sent.argv.map(decodeUtf8), ours, theirs, this.recording.compat, this.schemas);
    if (verdict !== "differs") this.count(verdict);
    else if (sent.staged && /^(FT\.|EVAL|FCALL)/i.test(sent.argv[0])) this.count("replies under a held backfill or a tokenizer of the test's");
    else this.differ(sent, ours, theirs);
  }

  private differ({ line, argv }: Sent, ours: Difference["ours"], theirs: Noted): void {
    this.count("differs");
    this.report({ line, argv, ours, theirs });
  }

  private count(outcome: Verdict | Omission): void {
    this.tally.set(outcome, (this.tally.get(outcome) ?? 0) + 1);
  }
}
