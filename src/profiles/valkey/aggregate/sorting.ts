import type { Work } from "../../../base/slices.js";
import { SortStage, type Stage } from "../../../search/aggregate/stages.js";
import type { Compare, Row } from "../../../search/aggregate/value.js";
import { firstSorted, MOST_SORTED_ALIKE } from "../heap-order.js";

/** A SORTBY that, of few rows, keeps the same among ties as the module does. */
export class TieKeepingSort implements Stage {
  private readonly general: SortStage;
  /** All the rows so far, for as long as they are few. */
  private few: Row[] | undefined = [];

  constructor(
    private readonly compare: Compare<Row>,
    private readonly max: number,
    private readonly onCut: () => void,
  ) {
    this.general = new SortStage(compare, max, onCut);
  }

  push(rows: Row[]): Row[] {
    const all = this.few?.concat(rows) ?? rows;
    this.few = this.few && all.length <= MOST_SORTED_ALIKE ? all : undefined;
    return this.few ? [] : this.general.push(all);
  }

  *finish(): Work<Row[]> {
    const { few, max, compare } = this;
    if (!few) return yield* this.general.finish();
    if (few.length <= max) return few.sort(compare);
    this.onCut();
    return firstSorted(few, max, compare);
  }
}
