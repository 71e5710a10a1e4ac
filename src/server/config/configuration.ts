import type { Bytes } from "../../base/bytes.js";
import { type Context, StructuredError } from "../../base/errors.js";
import { type Entry, InvalidSetting, type NamedSettings, Settings } from "../../base/settings.js";
import { INERT_DIRECTIVES, inertSettings } from "./inert.js";
import { ALIASES, SERVER_SETTINGS, type ServerSettings } from "./settings.js";

/** One setting as a config file, a flag or an option gives it. */
export interface Directive {
  /** In lower case. */
  readonly name: string;
  readonly value: Bytes;
  /** The value word by word, where it was given so. */
  readonly words?: readonly Bytes[];
  /** The file and line, for error messages. */
  readonly origin?: Context;
}

/** Lines that are no settings. They are applied once the commands are known, before the first client can come. */
const ACCESS_DIRECTIVES = new Set(["user", "rename-command"]);

/** All settings of one server under the names that CONFIG and the flags use. */
export class Configuration implements NamedSettings {
  /** The names given at start-up that have no meaning here. */
  readonly ignored = new Set<string>();
  private readonly own = new Settings(SERVER_SETTINGS);
  private readonly byPrefix = new Map<string, Settings>([["", this.own]]);
  private readonly renamed = new Map<string, Entry | undefined>();
  private readonly given = new Set<string>();
  private readonly followers = new Map<string, () => void>();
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
    for (const [offered, own] of names) this.renamed.set(offered, settings.entry(own));
  }

  find(name: string): Entry | undefined {
    return this.findActive(ALIASES.get(name) ?? name) ?? this.inert.entry(name);
  }

  /** Calls `apply` now, and whenever CONFIG SET has changed the setting. */
  follow(name: keyof ServerSettings, apply: () => void): void {
    this.followers.set(name, apply);
    apply();
  }

  noteChange(name: string): void {
    this.followers.get(name)?.();
  }

  wasGiven(name: keyof ServerSettings): boolean {
    return this.given.has(name);
  }

  /** Errors never quote the value, which may be a password. */
  load(directives: readonly Directive[]): void {
    for (const { name, value, origin } of directives) {
      if (ACCESS_DIRECTIVES.has(name)) continue;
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

  /** Takes on the values that another configuration of the same profile has now. */
  copyFrom(other: Configuration): void {
    for (const [prefix, { values }] of this.byPrefix) Object.assign(values, other.byPrefix.get(prefix)?.values);
    for (const [name, entry] of other.renamed) if (entry) this.renamed.get(name)?.set(entry.get());
    if (other.inertSettings) Object.assign(this.inert.values, other.inertSettings.values);
  }

  private findActive(name: string): Entry | undefined {
    const prefix = name.slice(0, name.indexOf(".") + 1);
    const settings = this.byPrefix.get(prefix);
    return settings?.entry(name.slice(prefix.length)) ?? this.renamed.get(name);
  }
}
