import type { Bytes } from "../base/bytes.js";
import type { Random } from "../base/random.js";
import type { Page } from "./scan-map.js";
import type { Structure } from "./value.js";

/** A structure that is deleted with its last element. */
export interface Collection extends Structure {
  readonly size: number;
}

/** A hash, set or sorted set, seen as its distinct names. */
export interface NamedCollection extends Collection {
  /** In a new array, in the order in which a real server gives them where that is predictable. */
  names(): Bytes[];
  randomName(random: Random): Bytes | undefined;
  page(cursor: number, count: number): Page;
}

/** The most elements that a collection has held, and the longest: an encoding once outgrown does not return. */
export class Extent {
  constructor(
    private count = 0,
    private length = 0,
  ) {}

  note(count: number, length: number): this {
    if (count > this.count) this.count = count;
    if (length > this.length) this.length = length;
    return this;
  }

  isWithin(count: number, length = Infinity): boolean {
    return this.count <= count && this.length <= length;
  }

  clone(): Extent {
    return new Extent(this.count, this.length);
  }
}

/** Even, so that pairs stay together. */
const ARGUMENTS_PER_COMMAND = 512;

/** The command as many times as it takes to carry all the items in requests of moderate size. */
export function* inChunks(command: Bytes, key: Bytes, items: readonly Bytes[]): Iterable<Bytes[]> {
  for (let at = 0; at < items.length; at += ARGUMENTS_PER_COMMAND)
    yield [command, key].concat(items.slice(at, at + ARGUMENTS_PER_COMMAND));
}
