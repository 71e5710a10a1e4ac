import { type Bytes, toBuffer } from "../base/bytes.js";
import { monotonicMs } from "../base/real-time.js";
import type { Commit } from "../execution/commits.js";
import { redact } from "../execution/redact.js";
import type { Answer, Call, Session } from "../execution/session.js";
import { errorReply, isError, isList, isTagged, type Reply } from "../protocol/reply.js";
import { encodeReply } from "../protocol/writer.js";
import type { Core } from "../server/core.js";
import { deadlineIn } from "./deadlines.js";
import { type Noted, noteCommand, type Text } from "./notation.js";
import { RECORDING_FORMAT } from "./recording.js";
import { RecordingFile } from "./recording-file.js";
import { ReplyReader } from "./reply-reader.js";
import { reasonToOmit } from "./sending.js";
import { SetupNotes } from "./setup-notes.js";
import { type Fill, Timeline } from "./timeline.js";
import { Trail } from "./trail.js";

type Parts = Pick<
  Core,
  | "profile"
  | "log"
  | "keyspace"
  | "search"
  | "scriptCache"
  | "commands"
  | "dispatcher"
  | "executor"
  | "commits"
  | "blocked"
  | "watches"
>;

/** A command whose reply is yet to come. */
interface Pending {
  readonly argv: readonly Bytes[];
  readonly send: readonly Text[];
  /** What it runs, if it is EXEC. */
  readonly queued: readonly Call[] | undefined;
  blockedAt?: number;
  /** Its place, once it has one. For a command that blocks, that of the end of its wait. */
  fill?: Fill;
}

const isControl = (argv: readonly Bytes[]): boolean => /^emulator$/i.test(argv[0]);

const mayRevealPassword = (argv: readonly Bytes[]): boolean =>
  /^(config get|acl (list|genpass))$/i.test(`${argv[0]} ${argv[1]}`) ||
  redact(argv).some((arg, at) => arg !== argv[at]);

/** `verify` needs to know no more of these replies than whether they were errors. */
function withoutSecrets(argv: readonly Bytes[], reply: Reply): Reply {
  if (!isControl(argv) && !mayRevealPassword(argv)) return reply;
  if (isError(reply)) return errorReply(reply.text.split(" ")[0]);
  return isTagged(reply) && reply.kind === "status" ? reply : "(left out)";
}

function noteReplies({ argv, queued }: Pending, reply: Reply, { protocol }: Session): Noted[] {
  const shown =
    queued && isList(reply)
      ? reply.map((item, at) => withoutSecrets(queued[at].argv, item))
      : withoutSecrets(argv, reply);
  const replies: Noted[] = [];
  new ReplyReader((noted) => replies.push(noted)).feed(toBuffer(encodeReply(shown, protocol)));
  return replies;
}

/** Their commits are written down in their place. What a node's flush deletes depends on the slots that it has. */
const isToldByItsWrites = (session: Session, [name]: readonly Bytes[]): boolean =>
  session.repeats || (session.shard !== undefined && !session.transaction && /^FLUSH(ALL|DB)$/i.test(name));

/** Writes down what clients send to the server and what it answers. */
export class Recorder {
  private readonly timeline = new Timeline((event) => this.file.write(event));
  private readonly setup: SetupNotes;
  private readonly trails = new Map<Session, Trail>();
  private readonly pending = new Map<Session, Pending>();
  /** Whether the commit under way comes from a command that is recorded as such. */
  private commitIsRecorded = false;
  /** Whether it puts back a snapshot, which it does without commands. */
  private commitRestores = false;

  private constructor(
    private readonly parts: Parts,
    private readonly file: RecordingFile,
  ) {
    const { keyspace, commits } = parts;
    file.write({ ...RECORDING_FORMAT, compat: parts.profile.name });
    this.setup = new SetupNotes(this.timeline, keyspace, parts.search, parts.scriptCache);
    this.setup.addAllData();
    parts.dispatcher.intercept((session, argv, proceed) =>
      isToldByItsWrites(session, argv) ? proceed() : this.record(session, argv, proceed),
    );
    parts.executor.onStarted = (call, blocks) => this.noteStart(call, blocks);
    commits.addCheck("recording", (call) => this.noteWriter(call));
    commits.addHook("recording", (commit) => this.noteCommit(commit));
    keyspace.listen({
      keyChanged: (db, key, _eventClass, event) => {
        if (event === "expired" || event === "hexpired") this.setup.addExpiry(db, key);
      },
    });
  }

  static async open(parts: Parts, file: string): Promise<Recorder> {
    return new Recorder(parts, await RecordingFile.open(file, parts.log));
  }

  /** Replaces what the file held. */
  begin(): Promise<void> {
    return this.file.begin();
  }

  async close(): Promise<void> {
    this.timeline.end();
    await this.file.close();
  }

  private record(session: Session, argv: readonly Bytes[], proceed: () => Answer): Answer {
    this.noteDepartures();
    this.catchUpWith(session);
    if (/^(EVALSHA(_RO)?|SCRIPT|EXEC)$/i.test(argv[0])) this.setup.addScripts();
    const send = noteCommand(isControl(argv) ? argv.slice(0, 2) : redact(argv));
    const pending = { argv, send, queued: /^exec$/i.test(argv[0]) ? session.transaction?.calls : undefined };
    this.pending.set(session, pending);
    const answer = proceed();
    return answer instanceof Promise
      ? answer.then((reply) => this.finish(session, pending, reply))
      : this.finish(session, pending, answer);
  }

  private catchUpWith(session: Session): void {
    const trail = this.trails.get(session) ?? new Trail(session, this.parts.watches);
    this.trails.set(session, trail);
    for (const exchange of trail.catchUp())
      this.timeline.add({ event: "command", client: session.id, ...exchange, node: session.shard?.index });
  }

  private noteStart({ session, command }: Call, blocks: boolean): void {
    this.commitIsRecorded = this.commitRestores = false;
    const pending = this.pending.get(session);
    if (!pending) return;
    // Its script may have been loaded while it waited.
    if (command.name.startsWith("EVALSHA")) this.setup.addScripts();
    if (!blocks) return void (pending.fill = this.timeline.keepPlace());
    pending.blockedAt = monotonicMs();
    this.timeline.add({ event: "blocked", client: session.id, send: pending.send });
  }

  private finish(session: Session, pending: Pending, reply: Reply): Reply {
    this.pending.delete(session);
    const { argv, send, blockedAt } = pending;
    const neverRan = !pending.fill && blockedAt === undefined && session.closed && reply === null;
    const fill = pending.fill ?? this.timeline.keepPlace();
    const said = { client: session.id, replies: noteReplies(pending, reply, session) };
    if (neverRan) fill();
    else if (blockedAt !== undefined)
      fill({ event: "unblocked", ...said, waitedMs: Math.ceil(monotonicMs() - blockedAt) });
    else {
      const time = deadlineIn(argv) && session.keyspace.now;
      fill({
        event: "command",
        client: said.client,
        send,
        replies: said.replies,
        time,
        staged: this.isStaged(session, pending) || undefined,
        node: session.shard?.index,
      });
    }
    if (!reasonToOmit(this.parts.commands.find(argv), argv, said.replies[0])) this.trails.get(session)?.follow();
    return reply;
  }

  /** Whether the reply may owe something to a shard that is down, a held backfill, or a tokenizer that no real server has. */
  private isStaged({ shard }: Session, { argv }: Pending): boolean {
    const { catalog } = this.parts.search;
    return (
      /^(FT\.|EXEC$|EVAL|FCALL)/i.test(argv[0]) &&
      (shard?.topology.isAllUp === false ||
        catalog.all.some(
          (index) => !catalog.backfillOf(index).finished || index.tokenizer.name !== this.parts.profile.tokenizer,
        ))
    );
  }

  /** A client that has left, or has stopped waiting, gives up its place in a queue, which others can notice. */
  private noteDepartures(): void {
    for (const [session, pending] of this.pending)
      if (pending.blockedAt !== undefined && !this.parts.blocked.has(session))
        pending.fill ??= this.timeline.keepPlace();
    for (const session of this.trails.keys())
      if (session.closed && this.trails.delete(session)) this.timeline.add({ event: "closed", client: session.id });
  }

  /** A script's commands run under its caller's id. */
  private noteWriter({ session, command }: Call): undefined {
    // One that is being served comes after the command that serves it, as do those served before it.
    if (!this.parts.blocked.has(session)) this.noteDepartures();
    this.commitIsRecorded = [...this.pending].some(([{ id }, { argv }]) => id === session.id && !isControl(argv));
    this.commitRestores ||= command.name === "EMULATOR RESTORE";
  }

  private noteCommit({ writes }: Commit): void {
    const { commitIsRecorded, commitRestores } = this;
    this.commitIsRecorded = this.commitRestores = false;
    if (commitIsRecorded) return;
    this.setup.addScripts();
    if (commitRestores) {
      for (const argv of [["FLUSHALL"], ...this.parts.keyspace.libraries.flushCommands])
        this.setup.add({ db: 0, argv });
      this.setup.addAllData();
    } else {
      for (const write of writes) if (this.parts.commands.find(write.argv)?.writes) this.setup.add(write);
    }
  }
}
