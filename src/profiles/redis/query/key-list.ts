import type { Matcher } from "../../../search/query/matcher.js";
import { Condition } from "./clauses.js";
import { Frog } from "./frogs.js";
import type { Leapfrog } from "./leapfrog.js";
import { END } from "./rank-set.js";

/** For INKEYS. A key that is named twice counts twice. */
export class KeyList extends Condition {
  constructor(
    matcher: Matcher,
    private readonly docs: readonly number[],
  ) {
    super(matcher, { kind: "virtual", weight: 1, frequency: 0, estimate: docs.length });
  }

  override newFrog({ ages }: Leapfrog): Frog {
    return new Bisector(this.docs.map((doc) => ages.ranks.get(doc)).sort((a, b) => a - b));
  }
}

/** It stays where its search for the target has ended. If that is short of the target, it refuses and does not lead on. */
class Bisector extends Frog {
  readonly isVirtual = true;
  private passed = 0;

  constructor(private readonly ranks: readonly number[]) {
    super();
  }

  skipTo(target: number): void {
    const { ranks } = this;
    let found = END;
    for (let low = this.passed, high = ranks.length - 1; low <= high && found !== target;) {
      const middle = (low + high) >> 1;
      [found, this.passed] = [ranks[middle], middle + 1];
      if (found < target) low = middle + 1;
      else high = middle - 1;
    }
    this.refuses = found < target && this.passed < ranks.length;
    this.rank = found >= target ? found : this.refuses ? target : END;
  }

  next(): void {
    this.rank = this.ranks[this.passed++] ?? END;
    this.refuses = false;
  }

  speakers(): readonly Frog[] {
    return [];
  }
}
