import type { Bytes } from "./bytes.js";
import type { Automaton } from "./radix-tree.js";

const ANY_BYTE = -1;

/**
 * Accepts the keys within `limit` edits of a word. An edit inserts, deletes or replaces a byte, or, if `swaps`
 * is set, exchanges two neighbours.
 *
 * It keeps the classic table of distances between prefixes, a row for each byte of the key. Only the cells
 * within `limit` of the diagonal can matter, so a row holds just those, between two cells that stay too far.
 */
export class WithinEdits implements Automaton {
  private readonly width: number;
  private readonly table: number[];
  private readonly key: number[];
  /** For each row, a bit for each byte (modulo 32) that can follow it. With no edit to spare, few can. */
  private readonly followers: number[];

  constructor(
    private readonly word: Bytes,
    private readonly limit: number,
    private readonly swaps: boolean,
  ) {
    const rows = word.length + limit + 2;
    this.width = 2 * limit + 3;
    this.table = Array<number>(rows * this.width).fill(limit + 1);
    this.key = Array<number>(rows).fill(0);
    this.followers = Array<number>(rows).fill(ANY_BYTE);
    for (let column = 0; column <= limit; column++) this.table[this.cell(0, column)] = column;
  }

  step(depth: number, byte: number): boolean {
    return (this.followers[depth] & (1 << byte)) !== 0 && this.fillRow(depth, byte);
  }

  accepts(length: number): boolean {
    const { word, limit } = this;
    return Math.abs(length - word.length) <= limit && this.table[this.cell(length, word.length)] <= limit;
  }

  private fillRow(depth: number, byte: number): boolean {
    const { word, limit, table, width, key } = this;
    const row = depth + 1;
    const last = Math.min(word.length, row + limit);
    let column = Math.max(0, row - limit);
    let least = limit + 1;
    let followers = 0;
    key[depth] = byte;
    for (let at = this.cell(row, column); column <= last; column++, at++) {
      let distance = row;
      if (column > 0) {
        const wanted = word.charCodeAt(column - 1);
        distance = Math.min(
          table[at - width] + (wanted === byte ? 0 : 1),
          table[at - width + 1] + 1,
          table[at - 1] + 1,
        );
        if (depth > 0 && column > 1 && wanted === key[depth - 1] && word.charCodeAt(column - 2) === byte && this.swaps)
          distance = Math.min(distance, table[at - 2 * width] + 1);
        // This byte may be the first of a swapped pair.
        if (wanted === byte && column > 1) followers |= 1 << word.charCodeAt(column - 2);
      }
      table[at] = distance;
      if (distance < least) least = distance;
      if (distance <= limit && column < word.length) followers |= 1 << word.charCodeAt(column);
    }
    this.followers[row] = least < limit ? ANY_BYTE : followers;
    return least <= limit;
  }

  private cell(row: number, column: number): number {
    return row * this.width + column - row + this.limit + 1;
  }
}
