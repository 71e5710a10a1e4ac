import { type Bytes, upToNul } from "../../../base/bytes.js";
import { CommandError } from "../../../protocol/errors.js";
import { invalid } from "../arguments.js";
import { parseDecimal, parseWhole } from "../numbers.js";
import { parseBound } from "./bounds.js";

/** The values of PARAMS. Redis puts them in after it has parsed the query, so a fault in one waits for `conclude`. */
export class Parameters {
  private fault: CommandError | undefined;

  constructor(private readonly values: ReadonlyMap<Bytes, Bytes>) {}

  /** Throws at once. */
  require(name: Bytes): Bytes {
    const value = this.values.get(name);
    if (value === undefined) throw invalid(`No such parameter \`${name}\``);
    return value;
  }

  bytes(name: Bytes): Bytes {
    return this.deferring(() => this.require(name), "");
  }

  number(name: Bytes): number {
    return this.numeric(name, parseDecimal);
  }

  count(name: Bytes): number {
    return this.numeric(name, (text) => ((parseWhole(text) ?? -1) < 0 ? undefined : Number(text)));
  }

  /** A `(` in the value is passed over: the range includes that end all the same. */
  bound(name: Bytes, end: "lower" | "upper", sign: number): number {
    return this.deferring(() => parseBound(upToNul(this.require(name)), end, sign), 0);
  }

  conclude(): void {
    if (this.fault) throw this.fault;
  }

  private numeric(name: Bytes, parse: (text: Bytes) => number | undefined): number {
    return this.deferring(() => {
      const text = upToNul(this.require(name));
      const value = text === "" ? undefined : parse(text);
      if (value === undefined) throw invalid(`Invalid numeric value (${text}) for parameter \`${name}\``);
      return value;
    }, 0);
  }

  private deferring<T>(read: () => T, meanwhile: T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      this.fault ??= error;
      return meanwhile;
    }
  }
}
