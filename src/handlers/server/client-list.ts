import type { Bytes } from "../../base/bytes.js";
import { monotonicMs } from "../../base/real-time.js";
import { type ArgReader, parseInteger } from "../../protocol/args.js";
import { CommandError, refusal, syntaxError } from "../../protocol/errors.js";
import type { Session } from "../../execution/session.js";
import type { BlockedClients } from "../../execution/blocked-clients.js";
import type { Monitors } from "../../execution/monitors.js";
import type { PubSub } from "../../execution/pubsub.js";
import type { Sessions } from "../../execution/sessions.js";
import type { Watches } from "../../execution/watches.js";

/** Those who know something of a client that its session does not. */
export interface ClientRecords {
  readonly sessions: Sessions;
  readonly blocked: BlockedClients;
  readonly monitors: Monitors;
  readonly pubsub: PubSub;
  readonly watches: Watches;
}

type Filter = (client: Session) => boolean;

const secondsSince = (time: number): number => Math.floor((monotonicMs() - time) / 1000);

function flagsOf(client: Session, { monitors, pubsub, blocked }: ClientRecords): string {
  const states = [
    monitors.sessions.has(client) && "O",
    pubsub.isSubscriber(client) && "P",
    client.transaction && "x",
    blocked.has(client) && "b",
  ];
  return [...states.filter(Boolean), ...client.flags].join("") || "N";
}

/** One line of CLIENT LIST. Clients parse the buffer figures that we do not keep, so those are there as zeros. */
export function describeClient(client: Session, records: ClientRecords): Bytes {
  const { link } = client;
  const { channels, patterns, shardChannels } = records.pubsub;
  const [sub, psub, ssub] = [channels, patterns, shardChannels].map((registry) => registry.namesOf(client).size);
  return [
    `id=${client.id} addr=${link.address} laddr=${link.localAddress} fd=${client.id} name=${client.name}`,
    `age=${secondsSince(client.openedAt)} idle=${secondsSince(client.activeAt)} flags=${flagsOf(client, records)}`,
    `db=${client.dbIndex} sub=${sub} psub=${psub} ssub=${ssub} multi=${client.transaction?.calls.length ?? -1}`,
    `watch=${records.watches.countFor(client)} qbuf=0 qbuf-free=0 argv-mem=0 multi-mem=0 rbs=0 rbp=0 obl=0 oll=0`,
    `omem=${link.unsentBytes} tot-mem=${link.unsentBytes} events=r cmd=${client.lastCommand?.fullName ?? "NULL"}`,
    `user=default redir=-1 resp=${client.protocol} lib-name=${client.libName} lib-ver=${client.libVersion}\n`,
  ].join(" ");
}

function readIds(args: ArgReader): Filter {
  const ids = new Set<number>();
  do ids.add(args.integer(() => refusal("Invalid client ID")));
  while (parseInteger(args.peek() ?? "") !== undefined);
  if ([...ids].some((id) => id < 1)) throw refusal("client-id should be greater than 0");
  return ({ id }) => ids.has(id);
}

function readType(args: ArgReader, { pubsub }: ClientRecords): Filter {
  const type = args.next();
  if (!/^(normal|pubsub|master|primary|slave|replica)$/i.test(type))
    throw new CommandError("unknown client type", { type }, `ERR Unknown client type '${type}'`);
  return (client) => type.toLowerCase() === (pubsub.isSubscriber(client) ? "pubsub" : "normal");
}

function readUser(args: ArgReader): Filter {
  const user = args.next();
  if (user !== "default") throw new CommandError("unknown user", { user }, `ERR No such user '${user}'`);
  return () => true;
}

const equal =
  (property: (client: Session) => Bytes) =>
  (args: ArgReader): Filter => {
    const wanted = args.next();
    return (client) => property(client) === wanted;
  };

const olderThan =
  (time: (client: Session) => number) =>
  (args: ArgReader): Filter => {
    const seconds = args.integer();
    return (client) => secondsSince(time(client)) >= seconds;
  };

const FILTERS: Readonly<Record<string, ((args: ArgReader, records: ClientRecords) => Filter) | undefined>> = {
  ID: readIds,
  TYPE: readType,
  USER: readUser,
  ADDR: equal(({ link }) => link.address),
  LADDR: equal(({ link }) => link.localAddress),
  NAME: equal(({ name }) => name),
  DB: equal(({ dbIndex }) => String(dbIndex)),
  "LIB-NAME": equal(({ libName }) => libName),
  "LIB-VER": equal(({ libVersion }) => libVersion),
  MAXAGE: olderThan(({ openedAt }) => openedAt),
  IDLE: olderThan(({ activeAt }) => activeAt),
};

/** The clients that pass all filters in the arguments of CLIENT LIST or CLIENT KILL. */
export function selectClients(
  caller: Session,
  args: ArgReader,
  records: ClientRecords,
  skipsCallerByDefault: boolean,
): Session[] {
  let clients = [...records.sessions];
  let skipsCaller = skipsCallerByDefault;
  while (!args.done) {
    if (args.accept("SKIPME")) {
      skipsCaller = args.accept("YES");
      if (!skipsCaller && !args.accept("NO")) throw syntaxError();
    } else {
      const readFilter = FILTERS[args.keyword()];
      if (!readFilter) throw syntaxError();
      clients = clients.filter(readFilter(args, records));
    }
  }
  return skipsCaller ? clients.filter((client) => client !== caller) : clients;
}
