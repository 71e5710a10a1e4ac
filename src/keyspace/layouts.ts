import type { Bytes } from "../base/bytes.js";

const REMEMBERED = 16;

function describes(names: readonly Bytes[], pairs: readonly Bytes[], from: number): boolean {
  if (names.length * 2 !== pairs.length - from) return false;
  for (let at = 0; at < names.length; at++) if (names[at] !== pairs[from + 2 * at]) return false;
  return true;
}

/** The field names of recently created hashes. Documents come in few shapes, so most hashes can share theirs. */
export class Layouts {
  private readonly recent: (readonly Bytes[])[] = [];

  /** Exactly the names of the name/value pairs that start at `from`. */
  find(pairs: readonly Bytes[], from: number): readonly Bytes[] | undefined {
    for (const names of this.recent) if (describes(names, pairs, from)) return names;
    return undefined;
  }

  remember(names: readonly Bytes[]): void {
    if (this.recent.unshift(names) > REMEMBERED) this.recent.pop();
  }
}
