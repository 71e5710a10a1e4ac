// Redis meets suggestions and corrections in the order of a radix tree that it keeps roughly best first. That order
// depends on the order of the writes, and decides between equal scores.

export interface Branch<Entry> {
  label: string;
  entry: Entry | undefined;
  /** The best score that was given on the way to here or beyond. It lags behind sums, and falls only at a deletion. */
  peak: number;
  branches: Branch<Entry>[];
}

const byLabel = <Entry>(a: Branch<Entry>, b: Branch<Entry>): number => (a.label < b.label ? -1 : 1);
const byPeak = <Entry>(a: Branch<Entry>, b: Branch<Entry>): number => b.peak - a.peak || byLabel(a, b);

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

export class SuggestionTree<Entry extends { readonly score: number }> {
  constructor(readonly root: Branch<Entry> = { label: "", entry: undefined, peak: 0, branches: [] }) {}

  get(text: string): Entry | undefined {
    const { way, isWhole } = this.wayTo(text);
    return isWhole ? way[way.length - 1].entry : undefined;
  }

  /** `given` is the score that the write named, which an increment has added to the entry's. */
  set(text: string, entry: Entry, given = entry.score): void {
    const leaf = (label: string): Branch<Entry> => ({ label, entry, peak: given, branches: [] });
    function enter(branch: Branch<Entry>, path: string): void {
      const shared = sharedLength(branch.label, path);
      const rest = path.slice(shared);
      const forks = shared < branch.label.length;
      if (forks) {
        branch.branches = [{ ...branch, label: branch.label.slice(shared) }];
        [branch.label, branch.entry] = [branch.label.slice(0, shared), undefined];
        branch.peak = Math.max(branch.peak, branch.branches[0].entry?.score ?? 0);
      }
      if (!forks || rest !== "") branch.peak = Math.max(branch.peak, given);
      if (rest === "") branch.entry = entry;
      else if (forks) branch.branches = [...branch.branches, leaf(rest)].sort(byLabel);
      else enterAmong(branch.branches, rest);
    }
    function enterAmong(branches: Branch<Entry>[], path: string): void {
      const at = branches.findIndex(({ label }) => label[0] === path[0]);
      if (at < 0) {
        const worse = branches.findIndex(({ peak }) => peak < given);
        branches.splice(worse < 0 ? branches.length : worse, 0, leaf(path));
        return;
      }
      enter(branches[at], path);
      // Only the neighbours tell it that the order is off, and the last branch does not count as one.
      const [before, own, after] = [branches[at - 1], branches[at], branches[at + 2] && branches[at + 1]];
      if (own.peak > before?.peak || own.peak < after?.peak) branches.sort(byPeak);
    }
    enter(this.root, text);
  }

  /** Puts the branches on the way in order, even if the text is not there. */
  delete(text: string): boolean {
    const { way, isWhole } = this.wayTo(text);
    const last = way[way.length - 1];
    const wasThere = isWhole && last.entry !== undefined;
    if (wasThere) last.entry = undefined;
    for (const branch of text === "" ? [] : way.reverse()) {
      branch.branches = branch.branches
        .filter(({ entry, branches }) => entry || branches.length > 0)
        .map((one) =>
          one.entry || one.branches.length > 1 ? one : { ...one.branches[0], label: one.label + one.branches[0].label },
        )
        .sort(byPeak);
      branch.peak = Math.max(branch.entry?.score ?? 0, branch.branches[0]?.peak ?? -Infinity);
    }
    return wasThere;
  }

  *entries(from = this.root): Generator<Entry> {
    if (from.entry) yield from.entry;
    for (const branch of from.branches) yield* this.entries(branch);
  }

  /** The branches that the text enters, and whether it ends just where the last does. */
  private wayTo(text: string): { way: Branch<Entry>[]; isWhole: boolean } {
    const way = [this.root];
    for (let rest = text, branch = this.root; ;) {
      if (rest === branch.label || !rest.startsWith(branch.label)) return { way, isWhole: rest === branch.label };
      rest = rest.slice(branch.label.length);
      const next = branch.branches.find(({ label }) => label[0] === rest[0]);
      if (!next) return { way, isWhole: false };
      way.push((branch = next));
    }
  }
}
