import { once } from "node:events";
import { createWriteStream, type WriteStream } from "node:fs";
import { type Bytes, toBuffer } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { monotonicMs } from "../base/real-time.js";
import type { Database } from "../keyspace/database.js";
import { errorReply, isError, isList, isTagged, type Reply } from "../protocol/reply.js";
import { encodeReply } from "../protocol/writer.js";
import type { Call } from "../execution/command-table.js";
import type { Commit, Write } from "../execution/commits.js";
import type { Answer } from "../execution/dispatcher.js";
import { redact } from "../execution/redact.js";
import type { Server } from "../server/server.js";
import type { Session } from "../execution/session.js";
import { commandsFor, Dump } from "../storage/dump.js";
import { interceptInnermost } from "../storage/intercept.js";
import { type Noted, noteCommand } from "./notation.js";
import { type RecordedEvent, RECORDING_FORMAT } from "./recording.js";
import { ReplyReader } from "./reply-reader.js";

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

/** From now on, writes down what clients send to the server and what it answers. The file is replaced. */
export async function startRecording(server: Server, file: string): Promise<void> {
  const stream = createWriteStream(file);
  await once(stream, "open").catch((error: unknown) => {
    throw new StructuredError("cannot open the recording", { record: file, cause: messageOf(error) });
  });
  stream.on("error", (error) => server.log.warning("The recording has stopped", { file, cause: error.message }));
  stream.write(`${JSON.stringify({ ...RECORDING_FORMAT, compat: server.settings.compat })}\n`);
  const recorder = new Recorder(server, stream);
  server.onClose(() => recorder.close());
}

class Recorder {
  private readonly slots: Slot[] = [];
  private readonly clients = new Set<Session>();
  /** The ids of the clients whose commands are under way. A script's commands run under its caller's id. */
  private readonly busy = new Set<number>();
  /** Whether the commit under way comes from a command that is recorded as such. */
  private commitIsRecorded = false;
  /** Whether it puts back a snapshot, which it does without commands. */
  private commitRestores = false;

  constructor(
    private readonly server: Server,
    private readonly stream: WriteStream,
  ) {
    this.addAllData();
    interceptInnermost(server, (session, argv, proceed) => this.record(session, argv, proceed));
    server.commits.addCheck("recording", (call) => this.noteWriter(call));
    server.commits.addHook("recording", (commit) => this.noteCommit(commit));
    server.keyspace.listen({ keyChanged: (db, key, _eventClass, event) => this.noteExpiry(db, key, event) });
  }

  async close(): Promise<void> {
    for (const { event } of this.slots.splice(0)) if (event) this.write(event);
    if (!this.stream.closed) await new Promise<void>((resolve) => this.stream.once("close", resolve).end());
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
    } else if (this.server.blocked.has(session)) {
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
      for (const write of writes) if (this.server.commands.find(write.argv)?.writes) this.addSetup(write);
    }
    this.commitIsRecorded = this.commitRestores = false;
  }

  private addAllData(): void {
    for (const write of new Dump(this.server).writes()) this.addSetup(write);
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
    for (const { event } of this.slots.splice(0, pending < 0 ? Infinity : pending)) this.write(event as RecordedEvent);
  }

  private write(event: RecordedEvent): void {
    if (this.stream.writable) this.stream.write(`${JSON.stringify(event)}\n`);
  }
}
