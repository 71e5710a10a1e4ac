import { growTo, LINE_BYTES, type Memory } from "./wasm.js";

/** A stretch of an arena. It moves, with what it holds, when one before it grows. */
export interface Region {
  start: number;
  bytes: number;
}

const GROWTH = 1.25;

interface Views {
  readonly bytes: Buffer;
  readonly shorts: Int16Array;
  readonly cells: Int32Array;
  readonly floats: Float32Array;
  readonly doubles: Float64Array;
}

const viewsOf = ({ buffer }: Memory): Views => ({
  bytes: Buffer.from(buffer),
  shorts: new Int16Array(buffer),
  cells: new Int32Array(buffer),
  floats: new Float32Array(buffer),
  doubles: new Float64Array(buffer),
});

/** A kernel can reach only one WebAssembly memory. This lays several arrays that grow end to end in it. */
export class Arena {
  /** Of the whole memory. They last until the next `reserve`. */
  views: Views;
  private readonly regions: Region[] = [];

  /** What lies before `end` is left to the caller. */
  constructor(
    readonly memory: Memory,
    private end: number,
  ) {
    this.views = viewsOf(memory);
  }

  /** The first region never moves. */
  addRegion(): Region {
    const region = { start: this.end, bytes: 0 };
    this.regions.push(region);
    return region;
  }

  /** Makes a region at least this long, with zeros. If the memory cannot grow it throws, and nothing has changed. */
  reserve(region: Region, bytes: number): void {
    if (bytes <= region.bytes) return;
    const added = Math.ceil((GROWTH * bytes - region.bytes) / LINE_BYTES) * LINE_BYTES;
    if (this.end + added > this.views.bytes.length) {
      growTo(this.memory, this.end + added);
      this.views = viewsOf(this.memory);
    }
    const gap = region.start + region.bytes;
    this.views.bytes.copyWithin(gap + added, gap, this.end).fill(0, gap, Math.min(gap + added, this.end));
    for (const later of this.regions.slice(this.regions.indexOf(region) + 1)) later.start += added;
    region.bytes += added;
    this.end += added;
  }
}
