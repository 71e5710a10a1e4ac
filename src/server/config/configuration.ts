import { type Bytes, decodeUtf8 } from "../../base/bytes.js";
import { type Context, StructuredError } from "../../base/errors.js";
import { type Entry, InvalidSetting, type NamedSettings, Settings } from "../../base/settings.js";
import type { Flavor } from "../../profiles/identity.js";
import { INERT_DIRECTIVES, type InertSetting, inertSettings } from "./inert.js";
import { rewriteConfigFile } from "./rewrite.js";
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

/** The name of a directive that tells which file the others came from. No line or flag can have it. */
export const CONFIG_FILE = "Config file";

/** Lines that are no settings. They are applied once the commands are known, before the first client can come. */
const ACCESS_DIRECTIVES = new Set(["user", "rename-command"]);

/** Valkey's own names for what Redis calls otherwise or lacks. */
const ONLY_VALKEY = /^(commandlog-|primary|availability-zone)/;

/** All settings of one server under the names that CONFIG and the flags use. */
export class Configuration implements NamedSettings {
  /** The names given at start-up that have no meaning here. */
  readonly ignored = new Set<string>();
  /** The absolute path of the config file that the server was started with. */
  file: string | undefined;
  private readonly own = new Settings(SERVER_SETTINGS);
  private readonly byPrefix = new Map<string, Settings>([["", this.own]]);
  private readonly renamed = new Map<string, Entry | undefined>();
  private readonly given = new Set<string>();
  private readonly followers = new Map<string, () => void>();
  private readonly changed = new Set<string>();
  /** Those that have been given or set. */
  private readonly inertValues = new Map<string, Bytes>();

  get values(): ServerSettings {
    return this.own.values;
  }

  get names(): string[] {
    const active = [...this.byPrefix].flatMap(([prefix, { names }]) => names.map((name) => prefix + name));
    const inert = [...inertSettings()].filter(([, { marks }]) => !marks.includes("hidden")).map(([name]) => name);
    return [...active, ...this.renamed.keys(), ...ALIASES.keys(), ...inert].filter((name) => this.find(name));
  }

  private get flavor(): Flavor {
    return this.values.compat === "redis" ? "redis" : "valkey";
  }

  include(prefix: string, settings: Settings): void {
    this.byPrefix.set(prefix, settings);
  }

  /** Offers some of a family's settings, each under a name other than its own. */
  includeAs(names: Iterable<readonly [offered: string, own: string]>, settings: Settings): void {
    for (const [offered, own] of names) this.renamed.set(offered, settings.entry(own));
  }

  /** Only among the settings that the emulated server has. */
  find(name: string): Entry | undefined {
    if (this.flavor === "redis" && ONLY_VALKEY.test(name)) return undefined;
    const active = this.findActive(name);
    if (active?.isUnlisted) return undefined;
    const inert = active ? undefined : inertSettings().get(name);
    return inert && !inert.marks.includes(this.flavor === "redis" ? "valkey" : "redis") ? this.entryOf(inert) : active;
  }

  /** Calls `apply` now, and whenever CONFIG SET has changed the setting. */
  follow(name: keyof ServerSettings, apply: () => void): void {
    this.followers.set(name, apply);
    apply();
  }

  noteChange(name: string): void {
    this.changed.add(name);
    this.followers.get(name)?.();
  }

  /** Writes what CONFIG SET has changed into the config file, and these lines in place of its `user` lines. */
  rewrite(file: string, userLines: readonly Bytes[]): void {
    const mainName = (name: string): string => ALIASES.get(name) ?? inertSettings().get(name)?.name ?? name;
    const spellings = new Map(Array.from(this.changed, (name) => [mainName(name), name]));
    const settings = Array.from(spellings.values(), (name) => [name, this.find(name)?.get() ?? ""]);
    const users = userLines.map((line) => line.split(" "));
    rewriteConfigFile(file, (name) => name === "user" || spellings.has(mainName(name)), [...settings, ...users]);
  }

  wasGiven(name: keyof ServerSettings): boolean {
    return this.given.has(name);
  }

  /** Takes the settings of either server. Errors never quote the value, which may be a password. */
  load(directives: readonly Directive[]): void {
    for (const { name, value, origin } of directives) {
      if (name === CONFIG_FILE) this.file = decodeUtf8(value);
      if (name === CONFIG_FILE || ACCESS_DIRECTIVES.has(name)) continue;
      const active = this.findActive(name);
      const inert = active ? undefined : inertSettings().get(name);
      const entry = inert ? this.entryOf(inert) : active;
      if (!entry && !INERT_DIRECTIVES.test(name)) throw new StructuredError("unknown setting", { name, ...origin });
      try {
        entry?.set(value);
      } catch (error) {
        if (!(error instanceof InvalidSetting)) throw error;
        throw new StructuredError(error.message, { name, ...origin, ...error.context });
      }
      (active ? this.given : this.ignored).add(name);
    }
  }

  /** Takes on the values that another configuration of the same profile has now. */
  copyFrom(other: Configuration): void {
    for (const [prefix, { values }] of this.byPrefix) Object.assign(values, other.byPrefix.get(prefix)?.values);
    for (const [name, entry] of other.renamed) if (entry) this.renamed.get(name)?.set(entry.get());
    for (const [name, value] of other.inertValues) this.inertValues.set(name, value);
  }

  private entryOf(setting: InertSetting): Entry {
    const { name, marks } = setting;
    return {
      immutable: marks.includes("fixed") || marks.includes("protected"),
      isProtected: marks.includes("protected"),
      get: () => this.inertValues.get(name) ?? setting.initialFor(this.flavor),
      set: (text) => void this.inertValues.set(name, setting.check(text)),
    };
  }

  private findActive(spelling: string): Entry | undefined {
    const name = ALIASES.get(spelling) ?? spelling;
    const prefix = name.slice(0, name.indexOf(".") + 1);
    const settings = this.byPrefix.get(prefix);
    return settings?.entry(name.slice(prefix.length)) ?? this.renamed.get(name);
  }
}
