import { type Bytes, upperAscii } from "../base/bytes.js";
import { matchesGlob } from "../base/glob.js";
import { clearTimeout, setTimeout, type Timer } from "../base/real-time.js";
import { refusal } from "../protocol/errors.js";
import { checkGlob } from "../protocol/patterns.js";
import { errorReply, type Reply } from "../protocol/reply.js";
import type { CommandTable } from "../execution/command-table.js";
import type { Answer } from "../execution/session.js";
import type { Session } from "../execution/session.js";
import type { Fault } from "./api.js";
import { nameOf } from "./values.js";
import type { Watches } from "../execution/watches.js";

/** Node fires a longer timer at once. */
const LONGEST_DELAY_MS = 2 ** 31 - 1;

function check({ command, times = 1, error, delay, drop }: Fault): void {
  if (!command) throw refusal("a fault needs a command");
  if ([error, delay, drop].filter((effect) => effect !== undefined).length !== 1 || error === "")
    throw refusal("a fault needs exactly one of an error, a delay and a drop");
  if (times !== Infinity && !(Number.isInteger(times) && times > 0))
    throw refusal("a fault's times must be a positive integer");
  if (delay !== undefined && !(delay >= 0 && delay <= LONGEST_DELAY_MS))
    throw refusal(`a fault's delay must be between 0 and ${LONGEST_DELAY_MS} milliseconds`);
  if (drop !== undefined && drop !== "before" && drop !== "after")
    throw refusal("a fault drops the connection either before or after the command");
}

function subjectsOf(table: CommandTable, argv: readonly Bytes[]): readonly Bytes[] {
  const command = table.find(argv);
  if (!command?.accepts(argv.length)) return [];
  return command.name.startsWith("FT.") ? argv.slice(1, 2) : command.keysIn(argv);
}

function hangUp(session: Session): null {
  session.mutedReplies++;
  session.close();
  return null;
}

/** Failures that wait for a matching command. Their texts are bytes here. */
export class Faults {
  /** In the order of adding, each with the times that it has left. */
  private readonly waiting = new Map<Fault, number>();
  private readonly delays = new Map<Timer, () => void>();

  constructor(
    private readonly table: CommandTable,
    private readonly watches: Watches,
  ) {}

  get armed(): boolean {
    return this.waiting.size > 0;
  }

  add(fault: Fault): void {
    check(fault);
    const command = upperAscii(checkGlob(fault.command));
    if (fault.key !== undefined) checkGlob(fault.key);
    // A fault that can never strike would let its test pass unnoticed.
    if (!this.table.commands.some(({ name }) => matchesGlob(command, name)))
      throw refusal(`no command's name matches '${fault.command}'`);
    this.waiting.set({ ...fault, command }, fault.times ?? 1);
  }

  clear(): void {
    this.waiting.clear();
    this.endDelays();
  }

  /** Commands that are being delayed go on at once. */
  endDelays(): void {
    for (const endDelay of this.delays.values()) endDelay();
  }

  /** Lets the first fault that matches strike, or else the command proceed. */
  apply(session: Session, argv: readonly Bytes[], proceed: () => Answer): Answer {
    const fault = this.take(argv);
    if (!fault) return proceed();
    if (fault.delay !== undefined) return this.delay(session, fault.delay, proceed);
    if (fault.error !== undefined) {
      // As with a real refusal, so that the client and the server agree on whether a transaction is open.
      if (nameOf(argv) === "EXEC") this.watches.endTransaction(session);
      else if (session.transaction) session.transaction.doomed = true;
      return errorReply(fault.error);
    }
    const answer = fault.drop === "after" ? proceed() : null;
    return answer instanceof Promise ? answer.then(() => hangUp(session)) : hangUp(session);
  }

  private take(argv: readonly Bytes[]): Fault | undefined {
    const name = nameOf(argv);
    for (const [fault, left] of this.waiting) {
      const { command, key } = fault;
      if (!matchesGlob(command, name)) continue;
      if (key !== undefined && !subjectsOf(this.table, argv).some((subject) => matchesGlob(key, subject))) continue;
      if (left > 1) this.waiting.set(fault, left - 1);
      else this.waiting.delete(fault);
      return fault;
    }
    return undefined;
  }

  private async delay(session: Session, milliseconds: number, proceed: () => Answer): Promise<Reply> {
    session.delayed = true;
    await this.wait(milliseconds);
    session.delayed = false;
    return session.closed ? null : proceed();
  }

  private wait(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const endDelay = (): void => {
        clearTimeout(timer);
        this.delays.delete(timer);
        resolve();
      };
      const timer = setTimeout(endDelay, milliseconds);
      this.delays.set(timer, endDelay);
    });
  }
}
