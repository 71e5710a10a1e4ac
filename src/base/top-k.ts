/** The first `count` items of a stable sort, without sorting the rest. */
export function topK<T>(items: ArrayLike<T>, count: number, compare: (a: T, b: T) => number): T[] {
  if (count === 0) return [];
  // Contenders gather behind the best so far, and are sorted in whenever there are as many again.
  const best: T[] = [];
  let sorted = false;
  for (let at = 0; at < items.length; at++) {
    if (sorted && compare(items[at], best[count - 1]) >= 0) continue;
    if (best.push(items[at]) < 2 * count) continue;
    best.sort(compare).length = count;
    sorted = true;
  }
  return best.sort(compare).slice(0, count);
}

/** As `toSorted`, for lists that mostly have two items: it takes longer to begin than those take to sort. */
export function sortedFew<T>(items: readonly T[], compare: (a: T, b: T) => number): readonly T[] {
  if (items.length > 2) return items.toSorted(compare);
  return items.length === 2 && compare(items[1], items[0]) < 0 ? [items[1], items[0]] : items;
}
