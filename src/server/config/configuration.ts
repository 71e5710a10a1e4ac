import type { Bytes } from "../../base/bytes.js";
import { type Context, StructuredError } from "../../base/errors.js";
import { InvalidSetting, Settings } from "../../base/settings.js";
import { INERT_DIRECTIVES, inertSettings } from "./inert.js";
import { ALIASES, SERVER_SETTINGS, type ServerSettings } from "./settings.js";

/** One setting as a config file, a flag or an option gives it. */
export interface Directive {
  /** In lower case. */
  readonly name: string;
  readonly value: Bytes;
  /** The file and line, for error messages. */
  readonly origin?: Context;
}

/** One setting of one server, as text. */
export interface Entry {
  readonly immutable: boolean;
  get(): Bytes;
  /** Throws `InvalidSetting`. */
  set(text: Bytes): void;
}

function entryIn(settings: Settings, name: string): Entry | undefined {
  const definition = settings.definition(name);
  if (!definition) return undefined;
  return {
    immutable: definition.immutable ?? false,
    get: () => settings.get(name),
    set: (text) => settings.set(name, text),
  };
}

/** All settings of one server under the names that CONFIG and the flags use. */
export class Configuration {
  /** The names given at start-up that have no meaning here. */
  readonly ignored = new Set<string>();
  private readonly own = new Settings(SERVER_SETTINGS);
  private readonly byPrefix = new Map<string, Settings>([["", this.own]]);
  private readonly renamed = new Map<string, Entry | undefined>();
  private readonly given = new Set<string>();
  private inertSettings: Settings | undefined;

  get values(): ServerSettings {
    return this.own.values;
  }

  get names(): string[] {
    const active = [...this.byPrefix].flatMap(([prefix, { names }]) => names.map((name) => prefix + name));
    return [...active, ...this.renamed.keys(), ...ALIASES.keys(), ...this.inert.names];
  }

  private get inert(): Settings {
    return (this.inertSettings ??= new Settings(inertSettings()));
  }

  include(prefix: string, settings: Settings): void {
    this.byPrefix.set(prefix, settings);
  }

  /** Offers some of a family's settings, each under a name other than its own. */
  includeAs(names: Iterable<readonly [offered: string, own: string]>, settings: Settings): void {
    for (const [offered, own] of names) this.renamed.set(offered, entryIn(settings, own));
  }

  find(name: string): Entry | undefined {
    return this.findActive(ALIASES.get(name) ?? name) ?? entryIn(this.inert, name);
  }

  wasGiven(name: keyof ServerSettings): boolean {
    return this.given.has(name);
  }

  /** Errors never quote the value, which may be a password. */
  load(directives: readonly Directive[]): void {
    for (const { name, value, origin } of directives) {
      const entry = this.find(name);
      if (!entry && !INERT_DIRECTIVES.has(name)) throw new StructuredError("unknown setting", { name, ...origin });
      try {
        entry?.set(value);
      } catch (error) {
        if (!(error instanceof InvalidSetting)) throw error;
        throw new StructuredError(error.message, { name, ...origin, ...error.context });
      }
      (this.findActive(ALIASES.get(name) ?? name) ? this.given : this.ignored).add(name);
    }
  }

  private findActive(name: string): Entry | undefined {
    const prefix = name.slice(0, name.indexOf(".") + 1);
    const settings = this.byPrefix.get(prefix);
    return (settings && entryIn(settings, name.slice(prefix.length))) ?? this.renamed.get(name);
  }
}
