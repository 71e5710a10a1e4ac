import { type Bytes, decodeUtf8, detach, encodeUtf8, isValidUtf8 } from "../base/bytes.js";
import type { WarningCode } from "../search/warnings.js";
import { redact } from "../execution/redact.js";
import type { Log } from "../base/log.js";
import type { Session } from "../execution/session.js";
import { clip } from "./values.js";

export const MOST_WARNINGS = 1000;
/** A backfill can meet one for every key. */
const MOST_PER_COMMAND = 10;
const MOST_LOGGED_PER_CODE = 100;
const LONGEST_COMMAND = 300;
const LONGEST_MESSAGE = 1000;

export interface Warning {
  readonly code: WarningCode | "not-loaded";
  readonly command: Bytes;
  readonly message: Bytes;
}

function spell(argument: Bytes): Bytes {
  const text = clip(argument, LONGEST_COMMAND);
  if (/[\0-\x08]/.test(text) || !isValidUtf8(text)) return `<${argument.length} bytes>`;
  if (/^[!#-&(-\xff]+$/.test(text)) return text;
  return /^[ -&(-\xff]*$/.test(text) ? `'${text}'` : JSON.stringify(text);
}

/** One short line that keeps nothing of the command alive. */
function summarize(argv: readonly Bytes[]): Bytes {
  let line = "";
  for (const argument of redact(argv)) if ((line += ` ${spell(argument)}`).length > LONGEST_COMMAND) break;
  return detach(clip(line.slice(1), LONGEST_COMMAND));
}

/** The traps and defects that commands have met. */
export class Warnings {
  listener: ((session: Session, argv: readonly Bytes[], warning: Warning) => void) | undefined;
  /** By session id, which a script shares with its caller: the first warning since `follow`. */
  private readonly followed = new Map<number, Warning | null>();
  private kept: Warning[] = [];
  private readonly logged = new Map<Warning["code"], Set<Bytes>>();
  private latest: { readonly argv: readonly Bytes[]; readonly warnings: Warning[] } | undefined;

  constructor(private readonly log: Log) {}

  /** Oldest first. */
  get all(): Warning[] {
    return this.kept.slice(-MOST_WARNINGS);
  }

  raise(session: Session, argv: readonly Bytes[], code: WarningCode, sentence: Bytes): void {
    if (session.repeats) return;
    if (this.latest?.argv !== argv) this.latest = { argv, warnings: [] };
    const { warnings } = this.latest;
    if (warnings.length === MOST_PER_COMMAND) return;
    const message = detach(clip(sentence, LONGEST_MESSAGE));
    if (warnings.some((other) => other.message === message)) return;

    const warning = { code, command: warnings[0]?.command ?? summarize(argv), message };
    warnings.push(warning);
    if (this.kept.push(warning) === 2 * MOST_WARNINGS) this.kept = this.all;
    if (this.followed.get(session.id) === null) this.followed.set(session.id, warning);
    this.logOnce(warning);
    this.listener?.(session, argv, warning);
  }

  /** What a fixture has and the server did not get. The log has been told. */
  keepLeftOut(lines: readonly string[]): void {
    for (const line of lines.slice(-MOST_WARNINGS))
      this.kept.push({ code: "not-loaded", command: "", message: clip(encodeUtf8(line), LONGEST_MESSAGE) });
    this.kept = this.all;
  }

  follow({ id }: Session): void {
    this.followed.set(id, null);
  }

  /** Returns the first warning that the session has raised since `follow`. */
  stopFollowing({ id }: Session): Warning | undefined {
    if (this.followed.size === 0) return undefined;
    const first = this.followed.get(id) ?? undefined;
    this.followed.delete(id);
    return first;
  }

  clear(): void {
    this.kept = [];
    this.latest = undefined;
  }

  private logOnce({ code, command, message }: Warning): void {
    const logged = this.logged.get(code) ?? new Set();
    if (logged.size === MOST_LOGGED_PER_CODE || logged.has(message)) return;
    this.logged.set(code, logged.add(message));
    const { log } = this;
    log.warning("The real server may surprise you", { code, command: decodeUtf8(command), why: decodeUtf8(message) });
    if (logged.size === MOST_LOGGED_PER_CODE) log.warning("Further warnings of this code are not logged", { code });
  }
}
