// The filters of CLIENT LIST and CLIENT KILL.
import { type Bytes, lowerAscii } from "../../base/bytes.js";
import type { Access } from "../../execution/acl/access.js";
import { CLIENT_FLAGS, type ClientReport, secondsSince } from "../../execution/client-report.js";
import type { Session } from "../../execution/session.js";
import type { Sessions } from "../../execution/sessions.js";
import { type ArgReader, parseInteger } from "../../protocol/args.js";
import { CommandError, refusal, syntaxError } from "../../protocol/errors.js";

export interface ClientRecords {
  readonly sessions: Sessions;
  readonly clients: ClientReport;
  readonly access: Pick<Access, "users">;
  readonly settings: { readonly databases: number };
}

type Filter = (client: Session) => boolean;

/** `option` is the filter's name in upper case, with its `NOT-`. */
type FilterMaker = (value: Bytes, option: Bytes, records: ClientRecords, caller: Session) => Filter;

const invalidFilter = (option: Bytes, wireText: Bytes): CommandError =>
  new CommandError("invalid client filter", { option }, `ERR ${wireText}`);

const ofType: FilterMaker = (type, option, { clients }) => {
  if (!/^(normal|pubsub|master|primary|slave|replica)$/i.test(type))
    throw invalidFilter(option, `Unknown client type '${type}'`);
  return (client) => clients.typeOf(client) === lowerAscii(type);
};

const ofUser: FilterMaker = (name, option, { access }) => {
  if (!access.users.has(name)) throw invalidFilter(option, `No such user '${name}'`);
  return ({ user }) => user?.name === name;
};

const inDatabase: FilterMaker = (text, option, { settings }, { clustered }) => {
  const databases = clustered ? 1 : settings.databases;
  const index = parseInteger(text) ?? Infinity;
  if (Math.abs(index) > 2 ** 31) throw invalidFilter(option, `${option} is not an integer or out of range`);
  if (index < 0 || index >= databases)
    throw invalidFilter(option, `${option} number should be between 0 and ${databases - 1}`);
  return ({ dbIndex }) => dbIndex === index;
};

const equal =
  (property: (client: Session) => Bytes): FilterMaker =>
  (wanted) =>
  (client) =>
    wanted !== "" && property(client) === wanted;

const olderThan =
  (time: (client: Session) => number): FilterMaker =>
  (text, option) => {
    const seconds = parseInteger(text);
    if (seconds === undefined) throw invalidFilter(option, `${lowerAscii(option)} is not an integer or out of range`);
    if (seconds <= 0) throw invalidFilter(option, `${lowerAscii(option)} should be greater than 0`);
    return (client) => secondsSince(time(client)) >= seconds;
  };

const withLetters =
  (what: string, known: string, lettersOf: (client: Session, records: ClientRecords) => string): FilterMaker =>
  (wanted, option, records) => {
    const letters = wanted.split("");
    const name = option.startsWith("NOT-") ? option : "provided";
    if (!letters.every((letter) => known.includes(letter)))
      throw invalidFilter(option, `Unknown ${what} found in the ${name} filter: ${wanted}`);
    return (client) => letters.every((letter) => lettersOf(client, records).includes(letter));
  };

const FILTERS = new Map<Bytes, FilterMaker>([
  ["TYPE", ofType],
  ["USER", ofUser],
  ["ADDR", equal(({ link }) => link.address)],
  ["LADDR", equal(({ link }) => link.localAddress)],
  ["IP", equal(({ link }) => /^\[?(.*?)\]?:[1-9]\d*$/.exec(link.address)?.[1] ?? "")],
  ["NAME", equal(({ name }) => name)],
  ["LIB-NAME", equal(({ libName }) => libName)],
  ["LIB-VER", equal(({ libVersion }) => libVersion)],
  ["DB", inDatabase],
  ["MAXAGE", olderThan(({ openedAt }) => openedAt)],
  ["IDLE", olderThan(({ activeAt }) => activeAt)],
  ["FLAGS", withLetters("flags", CLIENT_FLAGS, (client, { clients }) => clients.flagsOf(client))],
  ["CAPA", withLetters("capa", "r", ({ capabilities }) => capabilities)],
]);

const badId = (): CommandError => refusal("client-id should be greater than 0");

/** Valkey takes every integer that follows, and Redis just one. */
function readIds({ flavor }: Session, args: ArgReader): number[] {
  const ids = flavor === "redis" ? [args.integer(badId)] : [];
  while (flavor === "valkey" && parseInteger(args.peek() ?? "") !== undefined) ids.push(args.integer());
  if (ids.some((id) => id < 1)) throw badId();
  return ids;
}

const isKnown = ({ flavor }: Session, option: Bytes): boolean =>
  flavor === "valkey"
    ? !/^NOT-(MAXAGE|IDLE|SKIPME)$/.test(option)
    : /^(ID|TYPE|USER|L?ADDR|MAXAGE|SKIPME)$/.test(option);

/** The clients that pass all filters. Of two filters of one name the later holds, except that ids add up. */
export function selectClients(
  caller: Session,
  args: ArgReader,
  records: ClientRecords,
  skipsCaller: boolean,
): Session[] {
  const filters = new Map<Bytes, Filter>();
  const ids: Record<string, Set<number>> = { ID: new Set(), "NOT-ID": new Set() };
  while (!args.done) {
    const option = args.keyword();
    if (!isKnown(caller, option)) throw syntaxError();
    if (option === "SKIPME") {
      skipsCaller = args.accept("YES");
      if (!skipsCaller && !args.accept("NO")) throw syntaxError();
    } else if (option === "ID" || option === "NOT-ID") {
      if (caller.flavor === "redis") ids.ID.clear();
      for (const id of readIds(caller, args)) ids[option].add(id);
      filters.set(option, ({ id }) => ids[option].has(id));
    } else {
      const makeFilter = FILTERS.get(option.replace(/^NOT-/, ""));
      if (!makeFilter) throw syntaxError();
      filters.set(option, makeFilter(args.next(), option, records, caller));
    }
  }
  const passes: Filter = (client) => [...filters].every(([option, test]) => test(client) !== option.startsWith("NOT-"));
  return [...records.sessions].filter(
    (client) => caller.sees(client) && passes(client) && !(skipsCaller && client === caller),
  );
}

/** Redis lists by one type or by ids, and nothing else. */
export function selectListed(caller: Session, args: ArgReader, records: ClientRecords): Session[] {
  if (args.remaining === 1) throw syntaxError();
  if (caller.flavor === "valkey" || args.done || (args.remaining === 2 && /^type$/i.test(args.peek() ?? "")))
    return selectClients(caller, args, records, false);
  if (!args.accept("ID")) throw syntaxError();
  const ids = Array.from({ length: args.remaining }, () => args.integer(() => refusal("Invalid client ID")));
  return ids.flatMap((id) => records.sessions.withId(id) ?? []);
}
