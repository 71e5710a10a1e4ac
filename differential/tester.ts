import type { Verdict } from "../src/transfer/verdict.js";
import type { Noted } from "../src/transfer/notation.js";
import type { Case, Step } from "./case.js";
import { playOnEmulator } from "./emulator.js";
import { judge, type Judgement, type Standard } from "./judge.js";
import { withoutBlocking } from "./player.js";
import type { Failure, RealServer } from "./real-server.js";
import { shrink } from "./shrink.js";
import { symptomOf } from "./symptom.js";
import { spreadOver } from "./cluster.js";

/** A case as both servers played it. */
export interface Comparison extends Case {
  readonly theirs: readonly Noted[];
  readonly judgements: readonly Judgement[];
}

export interface Listener {
  /** A shrunk case, whose last step shows the difference. */
  differed(symptom: string, smallest: Comparison, difference: Judgement): void;
  /** The real server failed at this step, which is left out. */
  failed(name: string, step: Step, how: Failure["how"]): void;
}

const MOST_FAILURES_IN_A_CASE = 4;

const REPLAYS = 2;

const VERDICTS: Readonly<Record<Failure["how"], Verdict>> = {
  "crashed or stalled": "commands that crash or stall the real server",
  "broke the protocol": "replies of the real server that are not RESP",
};

const increase = <Key>(counts: Map<Key, number>, key: Key): number =>
  counts.set(key, (counts.get(key) ?? 0) + 1).get(key) as number;

/** Plays cases on both servers, and keeps count. */
export class Tester {
  readonly verdicts = new Map<Verdict, number>();
  readonly symptoms = new Map<string, number>();
  replies = 0;

  constructor(
    private readonly real: RealServer,
    private readonly standard: Standard,
    /** How many differences of one symptom are shrunk and told. */
    private readonly examples: number,
    private readonly listener: Listener,
  ) {}

  async test(drawn: Case): Promise<Comparison | undefined> {
    const { nodeCount } = this.real;
    const steps = withoutBlocking(drawn.steps);
    const played = await this.compareAroundFailures({
      ...drawn,
      steps: nodeCount > 1 ? spreadOver(nodeCount, steps) : steps,
    });
    const comparison = played && (await this.confirmed(played));
    const seenHere = new Set<string>();
    for (const judgement of comparison?.judgements ?? []) {
      this.replies++;
      increase(this.verdicts, judgement.verdict);
      if (judgement.verdict !== "differs") continue;
      const symptom = symptomOf(judgement);
      const isWanted = increase(this.symptoms, symptom) <= this.examples;
      if (isWanted && !seenHere.has(symptom)) await this.tell(symptom, comparison as Comparison, judgement);
      seenHere.add(symptom);
    }
    return comparison;
  }

  private async compare({ name, steps }: Case, pipelineBytes?: number): Promise<Comparison | Failure> {
    const [ours, played] = await Promise.all([
      playOnEmulator(steps, this.standard.compat, this.real.nodeCount),
      this.real.play(steps, pipelineBytes),
    ]);
    if ("failedAt" in played) return played;
    return { name, steps, theirs: played.replies, judgements: judge(steps, ours, played.replies, this.standard) };
  }

  private async compareAroundFailures({ name, steps }: Case): Promise<Comparison | undefined> {
    const pipelined = await this.compare({ name, steps });
    if (!("failedAt" in pipelined)) return pipelined;
    for (let failures = 0; failures < MOST_FAILURES_IN_A_CASE; failures++) {
      // Only without a pipeline is the first step without a reply the one to blame.
      const outcome = await this.compare({ name, steps }, 0);
      if (!("failedAt" in outcome)) return outcome;
      increase(this.verdicts, VERDICTS[outcome.how]);
      this.listener.failed(name, steps[outcome.failedAt], outcome.how);
      steps = withoutBlocking(steps.toSpliced(outcome.failedAt, 1));
    }
    return undefined;
  }

  /** A reply that the real server gives as we do when the case is played again was a matter of chance. */
  private async confirmed(first: Comparison): Promise<Comparison> {
    let { judgements } = first;
    for (let replay = 0; replay < REPLAYS && judgements.some(({ verdict }) => verdict === "differs"); replay++) {
      const again = await this.compare(first);
      if ("failedAt" in again) break;
      judgements = judgements.map((one, at) =>
        one.verdict === "differs" && again.judgements[at]?.verdict === "agrees"
          ? { ...one, verdict: "replies that the real server does not repeat" }
          : one,
      );
    }
    return { ...first, judgements };
  }

  private async tell(symptom: string, whole: Comparison, first: Judgement): Promise<void> {
    let smallest = { ...whole, steps: whole.steps.slice(0, first.at + 1) as readonly Step[] };
    let difference = first;
    await shrink(smallest.steps, async (fewer) => {
      const steps = withoutBlocking(fewer);
      const outcome = await this.compare({ name: whole.name, steps });
      if ("failedAt" in outcome) return false;
      const found = outcome.judgements.find(
        (one) => one.at === steps.length - 1 && one.verdict === "differs" && symptomOf(one) === symptom,
      );
      if (found) [smallest, difference] = [outcome, found];
      return found !== undefined;
    });
    this.listener.differed(symptom, smallest, difference);
  }
}
