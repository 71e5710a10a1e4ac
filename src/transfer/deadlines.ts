// A test moves and stops its clock, and a replay has its own pace. So on the real server nothing may expire by itself:
// every deadline is put off, and keys go when the recording says that they went.
import { type Bytes, upperAscii } from "../base/bytes.js";
import { unixMs } from "../base/real-time.js";

const DAY_MS = 86_400_000;

interface Deadline {
  readonly at: number;
  readonly unitMs: number;
  readonly isAbsolute: boolean;
}

/** Where the options of a command begin, among which EX, PX, EXAT or PXAT may stand. */
function firstOptionOf(name: Bytes, argv: readonly Bytes[]): number | undefined {
  if (name === "MSETEX") return 2 + 2 * Number(argv[1]);
  return name === "SET" ? 3 : /^(H?GETEX|HSETEX)$/.test(name) ? 2 : undefined;
}

export function deadlineIn(argv: readonly Bytes[]): Deadline | undefined {
  const name = upperAscii(argv[0]);
  const [plain, inMs, absolute] = /^H?(P?)(?:EXPIRE|SETEX$)(AT)?$/.exec(name) ?? [];
  if (plain && name !== "HSETEX") return { at: 2, unitMs: inMs ? 1 : 1000, isAbsolute: Boolean(absolute) };
  if (name === "RESTORE") return { at: 2, unitMs: 1, isAbsolute: argv.slice(4).some((arg) => /^ABSTTL$/i.test(arg)) };
  for (let at = firstOptionOf(name, argv) ?? Infinity; at < argv.length && !/^FIELDS$/i.test(argv[at]); at++) {
    const [option, unit, moment] = /^([EP])X(AT)?$/.exec(upperAscii(argv[at])) ?? [];
    if (option) return { at: at + 1, unitMs: unit === "P" ? 1 : 1000, isAbsolute: Boolean(moment) };
  }
  return undefined;
}

/** Moves all deadlines of a recording by the same amount, so that they compare as they did. */
export class Postponement {
  private readonly shiftMs: number;

  constructor(earliestTime: number) {
    this.shiftMs = Math.max(Math.ceil((unixMs() - earliestTime) / DAY_MS), 0) * DAY_MS + DAY_MS;
  }

  /** `time` is what the emulator's clock showed when it ran the command. */
  apply(argv: readonly Bytes[], time: number): readonly Bytes[] {
    const deadline = deadlineIn(argv);
    if (!deadline || !/^[1-9]\d{0,14}$/.test(argv[deadline.at] ?? "")) return argv;
    const { at, unitMs, isAbsolute } = deadline;
    const due = Number(argv[at]) * unitMs + (isAbsolute ? 0 : time);
    if (due <= time) return argv.with(at, "1");
    return argv.with(at, String(Math.ceil((due + this.shiftMs - (isAbsolute ? 0 : unixMs())) / unitMs)));
  }
}
