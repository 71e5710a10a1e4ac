import type { Bytes } from "../base/bytes.js";
import { unixMs } from "../base/real-time.js";
import type { Work } from "../base/slices.js";
import { redact } from "../execution/redact.js";
import type { Answer, Call, Session } from "../execution/session.js";
import { isError, isList, type Reply } from "../protocol/reply.js";
import { Journal } from "../testing/journal.js";
import { clip, nameOf } from "../testing/values.js";
import type { Warning } from "../testing/warnings.js";
import type { JournalEntry, JournalNews } from "./api.js";
import { totalOf } from "./bench/replies.js";
import { searchOf } from "./bench/search.js";
import { inSlices } from "./looking.js";
import type { QuestionReader } from "./question.js";
import { shortLineOf, spell, warningOf } from "./spelling.js";

const LONGEST_ERROR = 1000;
const LONGEST_NAME = 60;
/** A script can raise any number. */
const MOST_WARNINGS = 10;

/** What is known of a command besides its words. */
interface Note {
  readonly serial: number;
  readonly time: number;
  readonly db: number;
  /** Whether the journal has all of the command, so that it can be run again. */
  readonly isWhole: boolean;
  readonly warnings: Warning[];
  readonly client: Bytes;
  revision: number;
  error?: Bytes;
  total?: number;
}

/** An error may quote an argument. */
function withoutSecrets(error: Bytes, argv: readonly Bytes[]): Bytes {
  const shown = redact(argv);
  const quotesSecret = argv.some((word, at) => word !== shown[at] && error.includes(`'${word}'`));
  return quotesSecret ? error.replace(/'.*'/s, "(redacted)") : error;
}

function entryOf(
  argv: readonly Bytes[],
  { serial, time, client, db, isWhole, error, warnings, total }: Note,
): JournalEntry {
  return {
    serial,
    time,
    db,
    total,
    client: spell(client),
    line: shortLineOf(redact(argv).with(0, nameOf(argv))),
    error: error && spell(withoutSecrets(error, argv)),
    warnings: warnings.map(({ code, message }) => warningOf(code, message)),
    search: isWhole ? searchOf(db, argv) : undefined,
  };
}

/**
 * The page's journal. Unlike the test's, it has what became of each command, has the test's own calls too, and
 * outlasts a reset: one usually stands between a failure and the look at it.
 */
export class Traffic {
  private readonly journal = new Journal();
  /** Each lives as long as the journal, or whoever runs the command, holds on to the command. */
  private readonly notes = new WeakMap<readonly Bytes[], Note>();
  private readonly latest = new WeakMap<Session, Note>();
  private lastSerial = 0;
  private revision = 0;

  constructor(private readonly run: string) {}

  follow(session: Session, argv: readonly Bytes[], proceed: () => Answer): Answer {
    const kept = this.journal.add(argv);
    const note: Note = {
      serial: ++this.lastSerial,
      time: unixMs(),
      db: session.transaction?.dbIndex ?? session.dbIndex,
      isWhole: kept === argv,
      warnings: [],
      client: this.nameOf(session),
      revision: ++this.revision,
    };
    this.notes.set(argv, note).set(kept, note);
    this.latest.set(session, note);
    const queued = session.transaction?.calls;
    const answer = proceed();
    // The answer is handed on as it is, so that the client gets it no later than it would have.
    if (answer instanceof Promise) void answer.then((reply) => this.noteReply(argv, reply, queued));
    else this.noteReply(argv, answer, queued);
    return answer;
  }

  /** That of a script's command goes to the command that started the script. */
  noteWarning(session: Session, argv: readonly Bytes[], warning: Warning): void {
    const note = this.notes.get(argv) ?? this.latest.get(session.caller ?? session);
    if (!note || note.warnings.length === MOST_WARNINGS) return;
    note.warnings.push(warning);
    note.revision = ++this.revision;
  }

  /** The entries that are new or have changed. */
  async news(question: QuestionReader): Promise<JournalNews> {
    const since = question.has("since") ? question.part("since") : undefined;
    const seen = since?.text("run") === this.run ? since.count("revision") : 0;
    const kept = this.journal.kept();
    const mark = { run: this.run, revision: this.revision };
    return { mark, oldest: this.lastSerial - kept.length + 1, entries: await inSlices(this.entriesAfter(seen, kept)) };
  }

  private *entriesAfter(revision: number, kept: readonly (readonly Bytes[])[]): Work<JournalEntry[]> {
    const entries: JournalEntry[] = [];
    for (const argv of kept) {
      const note = this.notes.get(argv);
      if (note && note.revision > revision) entries.push(entryOf(argv, note));
      yield;
    }
    return entries;
  }

  private noteReply(argv: readonly Bytes[], reply: Reply, queued?: readonly Call[]): void {
    // With a transaction open, only EXEC answers with a list.
    if (queued && isList(reply)) queued.forEach((call, at) => this.noteReply(call.argv, reply[at]));
    const note = this.notes.get(argv);
    if (!note) return;
    if (isError(reply)) note.error = clip(reply.text, LONGEST_ERROR);
    else if (/^FT\.SEARCH$/i.test(argv[0])) note.total = totalOf(reply);
    else return;
    note.revision = ++this.revision;
  }

  private nameOf(session: Session): Bytes {
    if (!session.isConnected) return "server.call";
    return `#${session.id} ${clip(session.name || session.libName, LONGEST_NAME)}`.trimEnd();
  }
}
