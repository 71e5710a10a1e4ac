import { seededRandom } from "../../src/base/random.js";

export interface Corpus {
  /** Inputs that are valid. */
  readonly samples: readonly string[];
  /** What may be put into them. */
  readonly pieces: readonly string[];
}

const MOST_EDITS = 4;

/** `count` inputs, each a sample with a few edits or a run of pieces. The same seed gives the same inputs. */
export function* mutations({ samples, pieces }: Corpus, count: number, seed: number): Generator<string> {
  const random = seededRandom(seed);
  const below = (limit: number) => Math.floor(random() * limit);
  const pick = <T>(items: readonly T[]) => items[below(items.length)];
  const stretchOf = (text: string) => text.slice(below(text.length)).slice(0, 1 + below(12));

  const insertions = [
    () => "",
    () => pick(pieces),
    () => pick(pieces),
    () => stretchOf(pick(samples)),
    (text: string) => stretchOf(text).repeat(1 + below(4)),
  ];
  const edit = (text: string) => {
    const at = below(text.length + 1);
    return text.slice(0, at) + pick(insertions)(text) + text.slice(at + below(2) * below(5));
  };

  for (let made = 0; made < count; made++) {
    let text = below(10) > 0 ? pick(samples) : Array.from({ length: below(10) }, () => pick(pieces)).join("");
    for (let edits = 1 + below(1 + below(MOST_EDITS)); edits > 0; edits--) text = edit(text);
    yield text;
  }
}
