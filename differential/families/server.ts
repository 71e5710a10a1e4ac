// What stands around the data commands: users, client tracking and the other state of a connection.
import type { Command, Step } from "../case.js";
import { cmd, type Part, words } from "../drawing/command.js";
import type { Dice } from "../drawing/dice.js";
import { roughly } from "../drawing/slips.js";
import type { Compat } from "../emulator.js";
import { coreCommands, startingData } from "./core.js";
import { BASIC_GROUPS } from "./core-vocabulary.js";
import type { Family } from "./family.js";

const STEPS = 120;
const OTHER = 1;

const KEY_RULES = words("~* allkeys resetkeys resetkeys ~s* ~h? %R~* %W~* %R~l* %W~z* %RW~[a-m]* %wr~spare %X~a ~");
const CHANNEL_RULES = words("&* allchannels resetchannels resetchannels &news &n* &[ab]");
const DATABASE_RULES = words("alldbs resetdbs db=0 db=0,1 db=2,0,2 db=1 db=,1 db=-1 db=x");
const COMMAND_RULES = words(`+@all -@all allcommands nocommands +@read -@read +@write -@write +@fast -@slow +@slow
  -@dangerous +@keyspace -@hash +@string +@connection +@transaction +@scripting +@pubsub -@nothing +get -SET +del -hset
  +sort +select|1 +select|0 -select|1 +object -object|encoding +object|nothing +client|id|x +ping| +nothing`);
const LOGIN_RULES = words(`on on off nopass resetpass >one >two <one #${"a".repeat(64)} !${"a".repeat(64)} #abc
  clearselectors skip-sanitize-payload sanitize-payload reset`);

const ABOUT_THE_SERVER = [
  "SELECT 0",
  "SELECT 1",
  "SELECT 2",
  "PUBLISH news x",
  "SPUBLISH a x",
  "PUBLISH other x",
  "PING",
  "CLIENT GETNAME",
  "WATCH spare",
  "SWAPDB 1 2",
].map(words);

const CALLS_ITS_ARGUMENTS = "return redis.pcall(unpack(ARGV))";
const CHECKS_ITS_ARGUMENTS = "return redis.acl_check_cmd(unpack(ARGV))";

/** Their replies would vary or be in no order, inside a script too, or come at another time than their messages. */
const VARIES =
  /RAND|SCAN|TTL|EXPIRETIME|SPOP|OBJECT|MEMORY|DUMP|KEYS|FLUSH|HVALS|HGETALL|^S(MEMBERS|INTER|UNION|DIFF)$|^B/i;

function steadyCommands(dice: Dice, compat: Compat): () => Command {
  const draw = coreCommands(dice, compat, [...BASIC_GROUPS, "generic"]);
  return () => {
    for (;;) {
      const command = draw();
      // Valkey 9.1.0 can leave a connection in the database to which it has copied or moved a key.
      if (typeof command[0] === "string" && !VARIES.test(command[0]) && !/^(COPY|MOVE)$/i.test(command[0]))
        return command;
    }
  };
}

function* drawUsers(dice: Dice, compat: Compat): Generator<Command | Step> {
  const data = steadyCommands(dice, compat);
  const any = (): Command => (dice.chance(0.25) ? dice.pick(ABOUT_THE_SERVER) : data());
  const permission = (): string =>
    dice.pick(dice.pick([KEY_RULES, KEY_RULES, CHANNEL_RULES, DATABASE_RULES, COMMAND_RULES, COMMAND_RULES]));
  const selector = (): Part => {
    const text = `(${dice.several(0, 3, permission).join(" ")})`;
    return dice.chance(0.5) ? text : words(text);
  };
  const rule = (): Part => dice.oneOf<Part>(permission, permission, permission, selector, () => dice.pick(LOGIN_RULES));
  const asUser = (send: Command): Step => ({ client: OTHER, send });

  yield* [cmd`ACL SETUSER drawn reset on >one +@all ${dice.pick(KEY_RULES.slice(0, 9))}`, ...startingData()];
  yield asUser(cmd`AUTH drawn one`);
  for (let step = 0; step < STEPS / 2; step++)
    yield* dice.oneOf<(Command | Step)[]>(
      () => [cmd`ACL SETUSER drawn ${dice.several(1, 2, rule)}`, cmd`ACL GETUSER drawn`],
      () => [cmd`ACL DRYRUN drawn ${dice.mostly([any()], [cmd`MOVE spare 1`, cmd`COPY a b DB 2`, cmd`FLUSHALL`])}`],
      () => [asUser(any())],
      () => [asUser(cmd`EVAL ${dice.pick([CALLS_ITS_ARGUMENTS, CHECKS_ITS_ARGUMENTS])} 0 ${any()}`)],
      () => [
        asUser(cmd`MULTI`),
        asUser(any()),
        asUser(data()),
        cmd`ACL SETUSER drawn ${permission()}`,
        asUser(cmd`EXEC`),
      ],
      () => [asUser(cmd`AUTH drawn ${dice.pick(["one", "two"])}`)],
    );
  yield cmd`ACL DELUSER drawn`;
}

const TRACKING_OPTIONS = ["BCAST", "OPTIN", "OPTOUT", "NOLOOP", "NOLOOP", "PREFIX s", "PREFIX h", "PREFIX se"].map(
  words,
);

/** Each step changes connection, so that no pipeline decides which changes share a broadcast. */
function* drawTracking(dice: Dice, compat: Compat): Generator<Command | Step> {
  const data = steadyCommands(dice, compat);
  const setting = (): Command =>
    dice.oneOf(
      () =>
        roughly(
          dice,
          cmd`CLIENT TRACKING ${dice.mostly(["ON"], ["OFF"])} ${dice.some(TRACKING_OPTIONS, 0, 2)}`,
          0.1,
          2,
        ),
      () => cmd`CLIENT CACHING ${dice.pick(["YES", "NO"])}`,
      () => cmd`CLIENT ${dice.pick(["TRACKINGINFO", "GETREDIR"])}`,
    );
  yield* [cmd`HELLO 3`, ...startingData(), cmd`CLIENT TRACKING ON ${dice.some(TRACKING_OPTIONS.slice(0, 4), 0, 1)}`];
  for (let step = 0; step < STEPS / 2; step++) {
    yield { client: OTHER, send: data() };
    yield dice.chance(0.15) ? setting() : dice.chance(0.1) ? cmd`EVAL ${CALLS_ITS_ARGUMENTS} 0 ${data()}` : data();
  }
}

const CLIENT_FILTERS =
  words(`ID NOT-ID TYPE NOT-TYPE USER ADDR LADDR NAME LIB-NAME DB NOT-DB MAXAGE IDLE FLAGS NOT-FLAGS
  CAPA NOT-CAPA IP SKIPME NOT-IDLE`);
const FILTER_VALUES = words("0 -1 99999 x yes no pubsub replica default P r");

function* drawConnection(dice: Dice): Generator<Command> {
  const filter = (): Part => [dice.pick(CLIENT_FILTERS), dice.pick(FILTER_VALUES)];
  const number = (): string => dice.pick(words("0 1 -1 -2 x"));
  const log = (): string => dice.pick(words("slow LARGE-REQUEST large-reply other"));
  for (let step = 0; step < STEPS; step++) {
    const command = dice.oneOf(
      () => cmd`CLIENT LIST ${dice.several(1, 2, filter)}`,
      // The address is nobody's, so only the filters are tried.
      () => cmd`CLIENT KILL ${dice.several(1, 2, filter)} LADDR nowhere`,
      () => cmd`CLIENT UNBLOCK ${number()} ${dice.maybe(0.5, "ERROR", "TIMEOUT", "x")}`,
      () => cmd`CLIENT ${dice.pick(["NO-EVICT", "NO-TOUCH", "IMPORT-SOURCE"])} ${dice.pick(["ON", "OFF", "x"])}`,
      () =>
        cmd`SLOWLOG ${dice.oneOf<Part>(
          () => ["GET", number()],
          () => "LEN",
        )}`,
      () =>
        cmd`COMMANDLOG ${dice.oneOf<Part>(
          () => ["GET", number()],
          () => "RESET",
        )} ${log()}`,
      () => cmd`LATENCY ${dice.pick(["GRAPH", "HISTORY", "RESET", "HISTOGRAM"])} nothing`,
      () => cmd`ACL ${dice.pick(["GENPASS", "LOG", "CAT"])} ${number()}`,
      () => cmd`WAITAOF ${number()} ${dice.pick(["0", "-1", "x"])} ${number()}`,
    );
    yield command[1] === "KILL" ? command : roughly(dice, command, 0.05, 2);
  }
}

const CALLBACKS = [
  "function(keys, args) return redis.call(unpack(args)) end",
  "function(keys, args) return redis.pcall(unpack(args)) end",
  "function(keys, args) calls = calls + 1 return {calls, keys, args} end",
  "function() error('failed') end",
  "function() return KEYS end",
  "function() redis.setresp(3) return redis.call('HGETALL', 'none') end",
  "7",
];
const FLAGS = words("no-writes no-writes allow-oom allow-stale no-cluster allow-cross-slot-keys NO-WRITES other");
const AT_LOAD = ["return", "x = 1", "redis.call('PING')", "local y = math.pi", "(", "redis.register_function()"];

function* drawFunctions(dice: Dice, compat: Compat): Generator<Command> {
  const data = steadyCommands(dice, compat);
  const library = (): string => dice.mostly(["one", "two", "One"], ["", "a-b"], 0.05);
  // Names that differ only in case bring the real servers down if one library has both.
  const name = (): string => dice.mostly(words("f g h i j"), ["a b", ""], 0.05);
  const flags = (): string[] => dice.some(FLAGS, 0, 2);
  const registration = (): string =>
    dice.chance(0.5)
      ? `redis.register_function('${name()}', ${dice.pick(CALLBACKS)})`
      : `redis.register_function{function_name='${name()}', callback=${dice.pick(CALLBACKS.slice(0, -1))}, ` +
        `flags={${flags()
          .map((flag) => `'${flag}'`)
          .join()}}${dice.pick(["", ", description='d'"])}}`;
  const source = (): string =>
    [
      `#!${dice.mostly(["lua"], ["LUA", "js"])} ${dice.mostly([`name=${library()}`], ["", "name=a name=b", "x=y"])}`,
      "local calls = 0",
      ...dice.several(0, 2, registration),
      ...dice.maybe(0.1, ...AT_LOAD),
    ].join("\n");
  const script = (): string =>
    `#!${dice.mostly(["lua"], ["LUA", "js"])} flags=${flags().join()}\n${CALLS_ITS_ARGUMENTS}`;
  const call = (): Command =>
    cmd`${dice.mostly(["FCALL"], ["FCALL_RO"], 0.3)} ${dice.mostly([name()], ["F"])} ${dice.mostly(["0"], ["1", "-1", "x", "99"])} ${data()}`;
  yield* startingData();
  for (let step = 0; step < STEPS; step++)
    yield dice.oneOf(
      () => cmd`FUNCTION LOAD ${dice.maybe(0.7, "REPLACE")} ${source()}`,
      call,
      call,
      () => cmd`${dice.pick(["EVAL", "EVAL_RO"])} ${script()} 0 ${data()}`,
      () =>
        roughly(
          dice,
          cmd`FUNCTION ${dice.pick([["DELETE", library()], ["STATS"], ["LIST", "WITHCODE"], ["LIST", "LIBRARYNAME", "o*"]])}`,
          0.2,
          2,
        ),
    );
}

export const serverFamilies: readonly Family[] = [
  { name: "users", group: "server", draw: drawUsers },
  { name: "functions", group: "server", draw: drawFunctions },
  { name: "tracking", group: "server", draw: drawTracking },
  { name: "connection", group: "server", draw: drawConnection },
];
