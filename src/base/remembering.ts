import { type Bytes, detach } from "./bytes.js";

/** How many results are remembered before a fresh start, and of how long a text. */
export const MOST_REMEMBERED = 8192;
const LONGEST_REMEMBERED = 64;

/** For a pure function that meets the same short texts again and again. Its results must never be changed. */
export function remembering<T extends NonNullable<unknown>>(derive: (text: Bytes) => T): (text: Bytes) => T {
  const results = new Map<Bytes, T>();
  return (text) => {
    if (text.length > LONGEST_REMEMBERED) return derive(text);
    let result = results.get(text);
    if (result !== undefined) return result;
    if (results.size === MOST_REMEMBERED) results.clear();
    const kept = detach(text);
    results.set(kept, (result = derive(kept)));
    return result;
  };
}
