import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { sleep } from "../base/real-time.js";
import type { CommandTable } from "../execution/command-table.js";
import { compare } from "./compare.js";
import type { Verdict } from "./verdict.js";
import { bytesOf, errorIn, inside, isArray, itemsOf, type Noted } from "./notation.js";
import type { Recording } from "./recording.js";
import { type Address, PATIENCE_MS, Remote } from "./remote.js";
import { asSent, type Omission, reasonToOmit } from "./sending.js";
import { awaitBackfill, requireEmpty } from "./target.js";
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
}

interface Client {
  readonly remote: Remote;
  /** The commands of its open transaction. */
  queued: Sent[];
  blocked?: Sent;
  hasSubscribed?: boolean;
}

/** Nothing says when a blocking command has arrived, and it must be there before the command that ends its wait. */
const TIME_TO_BLOCK_MS = 20;

const isQueued = (reply: Noted | undefined): boolean => inside("+", reply) === "QUEUED";

function isMessage(reply: Noted, { hasSubscribed }: Client): boolean {
  const kind = hasSubscribed || inside(">", reply) ? itemsOf(reply)?.[0] : undefined;
  return typeof kind === "string" && /^([ps]?message|invalidate)$/.test(kind);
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
  private setupDb = 0;

  constructor(
    private readonly recording: Recording,
    private readonly commands: CommandTable,
    private readonly address: Address,
    private readonly report: (difference: Difference) => void,
  ) {}

  async play(event: Recording["events"][number]): Promise<void> {
    const client = await this.clientFor("client" in event ? event.client : "setup");
    const sent = { line: event.line, argv: "send" in event ? event.send.map(bytesOf) : [] };
    switch (event.event) {
      case "command":
        return this.playCommand(client, sent, event.replies);
      case "blocked":
        client.blocked = sent;
        client.remote.send(sent.argv);
        return sleep(TIME_TO_BLOCK_MS);
      case "unblocked":
        if (!client.blocked) throw new StructuredError("the client was not blocked");
        return this.judge(client.blocked, event.replies[0], await client.remote.read(PATIENCE_MS + event.waitedMs));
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

  private async playSetup(remote: Remote, db: number, sent: Sent): Promise<void> {
    if (db !== this.setupDb) await remote.ask(["SELECT", String((this.setupDb = db))]);
    const command = this.commands.find(sent.argv);
    if (!command?.writes || reasonToOmit(command, sent.argv, undefined)) throw new StructuredError("not a write");
    const theirs = await remote.call(sent.argv);
    if (errorIn(theirs) !== undefined) this.differ({ ...sent, ours: undefined, theirs });
    else if (command.name === "FT.CREATE") await awaitBackfill(remote, sent.argv[1]);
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
    remote.send(asSent(command, sent.argv, replies[0]));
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
    for (const [at, sent] of run.entries()) await this.judgeAndSettle(remote, sent, ours[at], theirs[at]);
  }

  private async judgeAndSettle(remote: Remote, sent: Sent, ours: Noted, theirs: Noted): Promise<void> {
    this.judge(sent, ours, theirs);
    if (/^FT\.(CREATE|ALTER|SYNUPDATE)$/i.test(sent.argv[0]) && inside("+", theirs) === "OK")
      await awaitBackfill(remote, sent.argv[1]);
  }

  private judge(sent: Sent, ours: Noted, theirs: Noted): void {
    const verdict = compare(sent.argv.map(decodeUtf8), ours, theirs, this.recording.compat);
    if (verdict === "differs") this.differ({ ...sent, ours, theirs });
    else this.count(verdict);
  }

  private differ(difference: Difference): void {
    this.count("differs");
    this.report(difference);
  }

  private count(outcome: Verdict | Omission): void {
    this.tally.set(outcome, (this.tally.get(outcome) ?? 0) + 1);
  }
}
