import { type Bytes, toBuffer } from "../base/bytes.js";
import { monotonicMs } from "../base/real-time.js";
import type { Database } from "../keyspace/database.js";
import { errorReply, isError, isList, isTagged, type Reply } from "../protocol/reply.js";
import { encodeReply } from "../protocol/writer.js";
import type { Call } from "../execution/session.js";
import type { Commit, Write } from "../execution/commits.js";
import type { Answer } from "../execution/session.js";
import { redact } from "../execution/redact.js";
import type { Session } from "../execution/session.js";
import { commandsFor, Dump } from "../storage/dump.js";
import { type Noted, noteCommand } from "./notation.js";
import { type RecordedEvent, RECORDING_FORMAT } from "./recording.js";
import { ReplyReader } from "./reply-reader.js";
import { RecordingFile } from "./recording-file.js";
import type { Core } from "../server/core.js";

type Parts = Pick<Core, "profile" | "log" | "keyspace" | "search" | "commands" | "dispatcher" | "commits" | "blocked">;

/** A place in the file, kept for a command whose reply is yet to come. */
interface Slot {
  event?: RecordedEvent;
}

const isControl = (argv: readonly Bytes[]): boolean => /^emulator$/i.test(argv[0]);

const mayRevealPassword = (argv: readonly Bytes[]): boolean =>
  (/^config$/i.test(argv[0]) && /^get$/i.test(argv[1])) || redact(argv).some((arg, at) => arg !== argv[at]);

/** `verify` needs to know no more of these replies than whether they were errors. */
function withoutSecrets(argv: readonly Bytes[], reply: Reply): Reply {
  if (!isControl(argv) && !mayRevealPassword(argv)) return reply;
  if (isError(reply)) return errorReply(reply.text.split(" ")[0]);
  return isTagged(reply) && reply.kind === "status" ? reply : "(left out)";
}

/** Writes down what clients send to the server and what it answers. */
export class Recorder {
  private readonly slots: Slot[] = [];
  private readonly clients = new Set<Session>();
  /** The ids of the clients whose commands are under way. A script's commands run under its caller's id. */
  private readonly busy = new Set<number>();
  /** Whether the commit under way comes from a command that is recorded as such. */
  private commitIsRecorded = false;
  /** Whether it puts back a snapshot, which it does without commands. */
  private commitRestores = false;

  private constructor(
    private readonly parts: Parts,
    private readonly file: RecordingFile,
  ) {
    file.write({ ...RECORDING_FORMAT, compat: parts.profile.name });
    this.addAllData();
    parts.dispatcher.intercept((session, argv, proceed) => this.record(session, argv, proceed));
    parts.commits.addCheck("recording", (call) => this.noteWriter(call));
    parts.commits.addHook("recording", (commit) => this.noteCommit(commit));
    parts.keyspace.listen({ keyChanged: (db, key, _eventClass, event) => this.noteExpiry(db, key, event) });
  }

  static async open(parts: Parts, file: string): Promise<Recorder> {
    return new Recorder(parts, await RecordingFile.open(file, parts.log));
  }

  /** Replaces what the file held. */
  begin(): Promise<void> {
    return this.file.begin();
  }

  async close(): Promise<void> {
    for (const { event } of this.slots.splice(0)) if (event) this.file.write(event);
    await this.file.close();
  }

  private record(session: Session, argv: readonly Bytes[], proceed: () => Answer): Answer {
    this.noteClients(session);
    const client = session.id;
    const send = noteCommand(isControl(argv) ? argv.slice(0, 2) : redact(argv));
    const queued = /^exec$/i.test(argv[0]) ? session.transaction?.calls : undefined;
    const finish = (reply: Reply): Noted[] => {
      this.busy.delete(client);
      this.commitIsRecorded = this.commitRestores = false;
      const shown =
        queued && isList(reply)
          ? reply.map((item, at) => withoutSecrets(queued[at].argv, item))
          : withoutSecrets(argv, reply);
      const replies: Noted[] = [];
      new ReplyReader((noted) => replies.push(noted)).feed(toBuffer(encodeReply(shown, session.protocol)));
      return replies;
    };

    if (!isControl(argv)) this.busy.add(client);
    const answer = proceed();
    if (!(answer instanceof Promise)) {
      this.add({ event: "command", client, send, replies: finish(answer) });
    } else if (this.parts.blocked.has(session)) {
      const since = monotonicMs();
      this.add({ event: "blocked", client, send });
      return answer.then((reply) => {
        const replies = finish(reply);
        if (!session.closed)
          this.add({ event: "unblocked", client, replies, waitedMs: Math.ceil(monotonicMs() - since) });
        return reply;
      });
    } else {
      const slot: Slot = {};
      this.slots.push(slot);
      return answer.then((reply) => {
        slot.event = { event: "command", client, send, replies: finish(reply) };
        this.flush();
        return reply;
      });
    }
    return answer;
  }

  /** A client that has left takes its subscriptions and its place in a queue with it, which others can notice. */
  private noteClients(current: Session): void {
    for (const session of this.clients)
      if (session.closed && this.clients.delete(session)) this.add({ event: "closed", client: session.id });
    this.clients.add(current);
  }

  private noteWriter({ session, command }: Call): undefined {
    this.commitIsRecorded = this.busy.has(session.id);
    this.commitRestores ||= command.name === "EMULATOR RESTORE";
  }

  private noteCommit({ writes }: Commit): void {
    if (this.commitRestores) {
      this.addSetup({ db: 0, argv: ["FLUSHALL"] });
      this.addAllData();
    } else if (!this.commitIsRecorded) {
      for (const write of writes) if (this.parts.commands.find(write.argv)?.writes) this.addSetup(write);
    }
    this.commitIsRecorded = this.commitRestores = false;
  }

  private addAllData(): void {
    for (const write of new Dump(this.parts.keyspace, this.parts.search).writes()) this.addSetup(write);
  }

  /** Written down as its effect, so that a replay neither waits for it nor needs the test's clock. */
  private noteExpiry(db: Database, key: Bytes, event: string): void {
    if (event !== "expired" && event !== "hexpired") return;
    const rest = db.peek(key);
    this.addSetup({ db: db.index, argv: ["DEL", key] });
    for (const argv of rest ? commandsFor(key, rest, db.expiresAt(key)) : []) this.addSetup({ db: db.index, argv });
  }

  private addSetup({ db, argv }: Write): void {
    this.add({ event: "setup", db, send: noteCommand(argv) });
  }

  private add(event: RecordedEvent): void {
    this.slots.push({ event });
    this.flush();
  }

  private flush(): void {
    const pending = this.slots.findIndex(({ event }) => !event);
    for (const { event } of this.slots.splice(0, pending < 0 ? Infinity : pending))
      this.file.write(event as RecordedEvent);
  }
}
