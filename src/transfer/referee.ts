import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import type { ProfileName } from "../profiles/identity.js";
import { compare } from "./compare.js";
import { errorIn, type Noted } from "./notation.js";
import type { Omission } from "./sending.js";
import type { Verdict } from "./verdict.js";

export interface Difference {
  readonly line: number;
  readonly argv: readonly Bytes[];
  /** Absent for a change that no client made, which only has to succeed. */
  readonly ours: Noted | undefined;
  readonly theirs: Noted;
}

type Excuse = "replies that a control has shaped" | "replies that tell of one node";

export type Tally = Map<Verdict | Omission | Excuse, number>;

/** A recorded command. */
export interface Sent {
  readonly line: number;
  readonly argv: readonly Bytes[];
  readonly node?: number;
  readonly time?: number;
  readonly staged?: boolean;
  readonly omitted?: boolean;
}

const TELLS_OF_ONE_NODE = /^(DBSIZE|KEYS|SCAN|PUBLISH|PUBSUB|SCRIPT|FUNCTION)$/i;

/** Judges a replay's replies, and keeps count. */
export class Referee {
  readonly tally: Tally = new Map();
  /** The words of each index's FT.CREATE. */
  readonly schemas = new Map<string, readonly string[]>();

  constructor(
    private readonly compat: ProfileName,
    private readonly isTargetSharded: boolean,
    private readonly report: (difference: Difference) => void,
  ) {}

  judge(sent: Sent, ours: Noted, theirs: Noted): void {
    const verdict = compare(sent.argv.map(decodeUtf8), ours, theirs, this.compat, this.schemas);
    const outcome = verdict === "differs" ? this.excuseFor(sent, theirs) : verdict;
    if (outcome) this.count(outcome);
    else this.differ(sent, ours, theirs);
  }

  differ({ line, argv }: Sent, ours: Difference["ours"], theirs: Noted): void {
    this.count("differs");
    this.report({ line, argv, ours, theirs });
  }

  count(outcome: Verdict | Omission | Excuse): void {
    this.tally.set(outcome, (this.tally.get(outcome) ?? 0) + 1);
  }

  private excuseFor({ argv, staged, node }: Sent, theirs: Noted): Excuse | undefined {
    if (staged && /^(FT\.|EVAL|FCALL)/i.test(argv[0])) return "replies that a control has shaped";
    const hasNodes = this.isTargetSharded || node !== undefined;
    const isLocal = TELLS_OF_ONE_NODE.test(argv[0]) || argv.some((arg) => /^LOCALONLY$/i.test(arg));
    return hasNodes && isLocal && errorIn(theirs) === undefined ? "replies that tell of one node" : undefined;
  }
}
