// The rules of ACL SETUSER, of `user` lines and of ACL files: from text to rights.
import { type Bytes, detach, lowerAscii } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import type { Flavor } from "../../profiles/identity.js";
import { splitArguments } from "../../protocol/inline.js";
import { CATEGORIES } from "../command.js";
import type { CommandTable } from "../command-table.js";
import { READ, type Selector, WRITE } from "./selector.js";
import { hashPassword, type Rights } from "./user.js";

/** Neither its message nor its context quotes the rule, which may hold a password. */
export class InvalidRule extends StructuredError {
  constructor(readonly reason: string) {
    super("invalid ACL rule", { reason });
  }
}

export const UNKNOWN_NAME = "Unknown command or category name in ACL";

const syntaxError = (): InvalidRule => new InvalidRule("Syntax error");

const afterStar = (what: "keys" | "channels"): InvalidRule =>
  new InvalidRule(
    `Adding a pattern after the * pattern (or the 'all${what}' flag) is not valid and does not have any effect. ` +
      `Try 'reset${what}' to start with an empty list of ${what === "keys" ? "patterns" : what}`,
  );

/** Those of the modules that Redis 8 ships and that are not emulated. Rules may name them, to no effect. */
const OTHER_REDIS_CATEGORIES = ["bloom", "cuckoo", "cms", "topk", "tdigest", "timeseries", "vectorset"];

export const hasSpaces = (text: Bytes): boolean => /[ \t-\r]/.test(text) || text.includes("\0");

const SELECTOR_WORDS = new Map<Bytes, Partial<Selector>>([
  ["allkeys", { keys: "all" }],
  ["~*", { keys: "all" }],
  ["resetkeys", { keys: new Map() }],
  ["allchannels", { channels: "all" }],
  ["&*", { channels: "all" }],
  ["resetchannels", { channels: new Set() }],
  ["allcommands", { allCommands: true, commands: [] }],
  ["+@all", { allCommands: true, commands: [] }],
  ["nocommands", { allCommands: false, commands: [] }],
  ["-@all", { allCommands: false, commands: [] }],
]);

const USER_WORDS = new Map<Bytes, Partial<Rights>>([
  ["", {}],
  ["on", { enabled: true }],
  ["off", { enabled: false }],
  ["nopass", { passwords: "any" }],
  ["resetpass", { passwords: new Set() }],
  ["sanitize-payload", { sanitizes: true }],
  ["skip-sanitize-payload", { sanitizes: false }],
]);

function changePasswords(passwords: Rights["passwords"], rule: Bytes): Set<Bytes> {
  const isHash = rule[0] === "#" || rule[0] === "!";
  if (isHash && !/^.[\da-f]{64}$/.test(rule))
    throw new InvalidRule(
      "The password hash must be exactly 64 characters and contain only lowercase hexadecimal characters",
    );
  const hash = isHash ? rule.slice(1) : hashPassword(rule.slice(1));
  const hashes = new Set(passwords === "any" ? [] : passwords);
  if (rule[0] === ">" || rule[0] === "#") return hashes.add(hash);
  if (hashes.delete(hash)) return hashes;
  throw new InvalidRule("The password you are trying to remove from the user does not exist");
}

function addKeys(keys: Selector["keys"], rule: Bytes): Map<Bytes, number> {
  if (keys === "all") throw afterStar("keys");
  const [, letters = "RW", pattern] = /^(?:~|%(RW?|WR?)(?:~|$))(.*)$/is.exec(rule) ?? [];
  if (pattern === undefined || hasSpaces(pattern)) throw syntaxError();
  const permitted = (/r/i.test(letters) ? READ : 0) | (/w/i.test(letters) ? WRITE : 0);
  return new Map(keys).set(pattern, (keys.get(pattern) ?? 0) | permitted);
}

function addChannel(channels: Selector["channels"], pattern: Bytes): Set<Bytes> {
  if (channels === "all") throw afterStar("channels");
  if (hasSpaces(pattern)) throw syntaxError();
  return new Set(channels).add(pattern);
}

function readDatabases(list: Bytes): Set<number> {
  const numbers = list.split(",").map((text) => {
    if (!/^[ \t-\r]*[+-]?\d+$/.test(text)) throw syntaxError();
    if (Number(text) < 0 || Number(text) >= 2 ** 31) throw new InvalidRule("The provided database ID is out of range");
    return Number(text) + 0;
  });
  return new Set(numbers.sort((a, b) => a - b));
}

/** Joins the words of each selector into one rule. `unmatched` is where one begins that is never closed. */
export function joinSelectors(words: readonly Bytes[]): { rules: Bytes[]; unmatched?: Bytes } {
  const rules: Bytes[] = [];
  for (let at = 0; at < words.length; at++) {
    const from = at;
    if (words[at].startsWith("(")) while (at < words.length && !words[at].endsWith(")")) at++;
    if (at === words.length) return { rules, unmatched: words[from] };
    rules.push(detach(words.slice(from, at + 1).join(" ")));
  }
  return { rules };
}

/** Reads rules as one server does: its commands, its categories, and its default for channels. */
export class RuleReader {
  constructor(
    private readonly commands: CommandTable,
    private readonly flavor: Flavor,
    private readonly settings: { readonly "acl-pubsub-default": string },
  ) {}

  /** Those of a new user. */
  get noRights(): Rights {
    return { enabled: false, passwords: new Set(), sanitizes: true, selectors: [this.emptySelector] };
  }

  private get emptySelector(): Selector {
    const channels = this.settings["acl-pubsub-default"] === "allchannels" ? "all" : new Set<Bytes>();
    return { allCommands: false, commands: [], keys: new Map(), channels, databases: "all" };
  }

  /** Throws `InvalidRule`. */
  apply(rights: Rights, rule: Bytes): Rights {
    const word = lowerAscii(rule);
    const [own, ...others] = rights.selectors;
    if (word === "reset") return this.noRights;
    if (word === "clearselectors") return { ...rights, selectors: [own] };
    if (USER_WORDS.has(word)) return { ...rights, ...USER_WORDS.get(word) };
    if ("><#!".includes(rule[0])) return { ...rights, passwords: changePasswords(rights.passwords, rule) };
    if (!/^\(.*\)$/s.test(rule)) return { ...rights, selectors: [this.refine(own, rule), ...others] };
    const inner = splitArguments(rule.slice(1, -1)) ?? [];
    const selector = inner.reduce((sofar, innerRule) => this.refine(sofar, innerRule), this.emptySelector);
    return { ...rights, selectors: [...rights.selectors, selector] };
  }

  private refine(selector: Selector, rule: Bytes): Selector {
    return { ...selector, ...this.changeBy(selector, rule) };
  }

  private changeBy({ keys, channels, commands }: Selector, rule: Bytes): Partial<Selector> | undefined {
    const word = lowerAscii(rule);
    if (SELECTOR_WORDS.has(word)) return SELECTOR_WORDS.get(word);
    if (this.flavor === "valkey") {
      if (word === "alldbs" || word === "resetdbs") return { databases: word === "alldbs" ? "all" : new Set() };
      if (word.startsWith("db=")) return { databases: readDatabases(word.slice("db=".length)) };
    }
    if (rule[0] === "~" || rule[0] === "%") return { keys: addKeys(keys, rule) };
    if (rule[0] === "&") return { channels: addChannel(channels, rule.slice(1)) };
    if (rule[0] !== "+" && rule[0] !== "-") throw syntaxError();
    const [allows, subject] = [rule[0] === "+", word.slice(1)];
    this.checkSubject(subject, allows);
    const kept = commands.filter((earlier) => !`${earlier.subject}|`.startsWith(`${subject}|`));
    return { commands: [...kept, { allows, subject }] };
  }

  private checkSubject(subject: Bytes, allows: boolean): void {
    const { commands, flavor } = this;
    const categories = flavor === "redis" ? [...CATEGORIES, ...OTHER_REDIS_CATEGORIES] : CATEGORIES;
    if (subject.startsWith("@") ? categories.includes(subject.slice(1)) : commands.byFullName(subject)) return;
    // What is left can only be a command that is allowed for one first argument.
    const bar = subject.lastIndexOf("|");
    const command = allows && bar >= 0 ? commands.byFullName(subject.slice(0, bar)) : undefined;
    if (command?.parent) throw new InvalidRule("Allowing first-arg of a subcommand is not supported");
    if (command && bar === subject.length - 1) throw syntaxError();
    if (!command || command.subcommands.size > 0) throw new InvalidRule(UNKNOWN_NAME);
  }
}
