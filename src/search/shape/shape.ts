import type { Bytes } from "../../base/bytes.js";
import { parseLooseDouble } from "../../base/numbers.js";
import { Ring } from "./ring.js";
import type { Surface, Vertex } from "./surface.js";
import { type Flaw, flawOf } from "./validity.js";

/** A point, or a polygon whose first ring is its outline and whose others are holes. */
export type Shape = { readonly point: Vertex } | { readonly rings: readonly Ring[] };

type Fault = Flaw | "unknown-type" | "wrong-name" | "no-opening" | "no-closing" | "not-a-number" | "trailing-text";

export class InvalidShape extends Error {
  constructor(
    readonly fault: Fault,
    /** Where a fault of syntax was found, unless that is the end. */
    readonly token?: Bytes,
  ) {
    super("invalid shape");
  }
}

/** Reads Well-Known Text. */
class Reader {
  private readonly tokens: readonly Bytes[];
  private at = 0;

  constructor(
    text: Bytes,
    private readonly surface: Surface,
  ) {
    this.tokens = text.match(/[(),]|[^(), \n\t\r]+/g) ?? [];
  }

  point(): Shape {
    const isEmpty = this.heading("POINT");
    return this.whole({ point: isEmpty ? this.surface.vertexAt(0, 0) : this.bracketed(() => this.vertex()) });
  }

  polygon(): Shape {
    const lists = this.whole(this.heading("POLYGON") ? [] : this.list(() => this.list(() => this.vertex())));
    const isClosed = (list: Vertex[]): boolean => String(list[0]) === String(list.at(-1));
    if (lists.length === 0 || lists.some((list) => list.length < (isClosed(list) ? 4 : 3)))
      throw new InvalidShape("too-few-points");
    if (!lists.flat(2).every(Number.isFinite)) throw new InvalidShape("bad-coordinate");
    const rings = lists.map((list) => new Ring(this.surface, list));
    const flaw = flawOf(rings);
    if (flaw) throw new InvalidShape(flaw);
    return { rings };
  }

  /** Tells whether the shape is EMPTY. */
  private heading(name: string): boolean {
    if (!this.accept(name)) throw new InvalidShape("wrong-name");
    this.accept("M");
    return this.accept("EMPTY");
  }

  private whole<T>(read: T): T {
    if (this.at < this.tokens.length) this.fail("trailing-text");
    return read;
  }

  private bracketed<T>(read: () => T): T {
    if (!this.accept("(")) this.fail("no-opening");
    const content = read();
    if (!this.accept(")")) this.fail("no-closing");
    return content;
  }

  /** The commas are optional. */
  private list<T>(read: () => T): T[] {
    return this.bracketed(() => {
      const items: T[] = [];
      for (; (this.tokens[this.at] ?? ")") !== ")"; this.accept(",")) items.push(read());
      return items;
    });
  }

  private vertex(): Vertex {
    return this.surface.vertexAt(this.coordinate(), this.coordinate());
  }

  /** One that is left out is 0. */
  private coordinate(): number {
    const token = this.tokens[this.at] ?? ")";
    if (token === ")" || token === ",") return 0;
    const value = /x/i.test(token) ? undefined : parseLooseDouble(token);
    if (value === undefined) this.fail("not-a-number");
    this.at++;
    return value;
  }

  private accept(token: string): boolean {
    const isNext = this.tokens[this.at]?.toUpperCase() === token;
    if (isNext) this.at++;
    return isNext;
  }

  private fail(fault: Fault): never {
    throw new InvalidShape(fault, this.tokens[this.at]);
  }
}

export function parseShape(text: Bytes, surface: Surface): Shape | InvalidShape {
  try {
    if (text.startsWith("POL")) return new Reader(text, surface).polygon();
    if (!text.startsWith("POI")) return new InvalidShape("unknown-type");
    const shape = new Reader(text, surface).point();
    return "point" in shape && !shape.point.every(Number.isFinite) ? new InvalidShape("bad-coordinate") : shape;
  } catch (error) {
    if (error instanceof InvalidShape) return error;
    throw error;
  }
}
