import { StructuredError } from "./errors.js";

/** How one setting is read from text and shown again. */
export interface Setting<T> {
  readonly initial: T;
  /** Can be given at start-up only. */
  readonly immutable?: boolean;
  /** Can be given at start-up only, and CONFIG does not know it. */
  readonly isUnlisted?: boolean;
  /** Why it may not change to this value after start-up, given the other settings of its family. */
  lockedBecause?(value: T, family: Readonly<Record<string, unknown>>): string | undefined;
  /** Throws `InvalidSetting`. A text that gives only part of a value takes the rest from `current`. */
  parse(text: string, current?: T): T;
  format(value: T): string;
}

export class InvalidSetting extends StructuredError {
  constructor(readonly reason: string) {
    super("invalid setting", { reason });
  }
}

export const integerSetting = (initial: number, min: number | bigint, max: number | bigint): Setting<number> => ({
  initial,
  format: String,
  parse(text) {
    if (!/^(0|-?[1-9]\d{0,18})$/.test(text) || BigInt.asIntN(64, BigInt(text)) !== BigInt(text))
      throw new InvalidSetting("argument couldn't be parsed into an integer");
    if (Number(text) < min || Number(text) > max)
      throw new InvalidSetting(`argument must be between ${min} and ${max} inclusive`);
    return Number(text);
  },
});

/** Bytes, written with an optional unit: `k`, `m` and `g` count in thousands, `kb`, `mb` and `gb` in 1024s. */
export const memorySetting = (initial: number, min = 0, max = 2n ** 63n - 1n): Setting<number> => ({
  initial,
  format: String,
  parse(text) {
    const [, digits, unit, binary] = /^(\d{1,19})([kmg]?)(b?)$/.exec(text.toLowerCase()) ?? [];
    if (!digits) throw new InvalidSetting("argument must be a memory value");
    const bytes = Number(digits) * (binary ? 1024 : 1000) ** ["", "k", "m", "g"].indexOf(unit);
    if (bytes < min || bytes > Number(max))
      throw new InvalidSetting(`argument must be between ${min} and ${max} inclusive`);
    return bytes;
  },
});

export const booleanSetting = (initial: boolean): Setting<boolean> => ({
  initial,
  format: (value) => (value ? "yes" : "no"),
  parse(text) {
    if (!/^(yes|no)$/i.test(text)) throw new InvalidSetting("argument must be 'yes' or 'no'");
    return text.toLowerCase() === "yes";
  },
});

export const choiceSetting = <T extends string>(initial: NoInfer<T>, choices: readonly T[]): Setting<T> => ({
  initial,
  format: String,
  parse(text) {
    const choice = choices.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (choice === undefined)
      throw new InvalidSetting(`argument(s) must be one of the following: ${choices.join(", ")}`);
    return choice;
  },
});

export const textSetting = (initial: string): Setting<string> => ({ initial, parse: String, format: String });

export const immutable = <T>(setting: Setting<T>): Setting<T> => ({ ...setting, immutable: true });

export type Definitions = Readonly<Record<string, Setting<unknown>>>;

/** One setting of one server, as text. */
export interface Entry {
  readonly immutable: boolean;
  /** The real server would let a client change it, if started with `enable-protected-configs`. */
  readonly isProtected?: boolean;
  readonly isUnlisted?: boolean;
  /** Why it may not have changed to its present value. */
  lockedBecause?(): string | undefined;
  get(): string;
  /** Throws `InvalidSetting`. */
  set(text: string): void;
}

/** Settings of several families, under the names that users know. */
export interface NamedSettings {
  readonly names: readonly string[];
  find(name: string): Entry | undefined;
}

/** A family of settings: typed values for the code, names and text for CONFIG and flags. */
export class Settings<D extends Definitions = Definitions> {
  readonly values: { [Name in keyof D]: D[Name]["initial"] };

  constructor(
    private readonly definitions: D,
    /** Such a setting has its value, but no name that users know. */
    private readonly isWithheld: (name: string) => boolean = () => false,
  ) {
    const initial = Object.entries(definitions).map(([name, setting]) => [name, setting.initial]);
    this.values = Object.fromEntries(initial) as typeof this.values;
  }

  get names(): string[] {
    return Object.keys(this.definitions).filter((name) => !this.isWithheld(name));
  }

  definition(name: string): Setting<unknown> | undefined {
    return Object.hasOwn(this.definitions, name) && !this.isWithheld(name) ? this.definitions[name] : undefined;
  }

  entry(name: string): Entry | undefined {
    const definition = this.definition(name);
    if (!definition) return undefined;
    return {
      immutable: definition.immutable ?? false,
      isUnlisted: definition.isUnlisted,
      lockedBecause: () => definition.lockedBecause?.(this.values[name], this.values),
      get: () => this.get(name),
      set: (text) => this.set(name, text),
    };
  }

  get(name: string): string {
    return this.definitions[name].format(this.values[name]);
  }

  set(name: string, text: string): void {
    this.values[name as keyof D] = this.definitions[name].parse(text, this.values[name]);
  }
}
