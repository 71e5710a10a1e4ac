import type { Bytes } from "../base/bytes.js";
import { LockedWork, runToEnd } from "../base/slices.js";
import { coreFamilies } from "../handlers/core/index.js";
import type { CommandSpec, Family } from "../handlers/family.js";
import { Blocked, type Handler, type Outcome } from "../handlers/handler.js";
import { jsonFamilies } from "../handlers/json/index.js";
import { searchFamilies } from "../handlers/search/index.js";
import { ArgReader } from "../protocol/args.js";
import { CommandError, notEmulated, refusal, wrongArity } from "../protocol/errors.js";
import { errorReply, OK, type Reply, status } from "../protocol/reply.js";
import { scriptingFamilies } from "./scripting/index.js";
import type { Session } from "./session.js";

interface Command {
  readonly name: string;
  readonly spec: CommandSpec;
  readonly handler: Handler<Session> | undefined;
}

const connectionFamily: Family<Session> = {
  spec: {
    group: "connection",
    commands: {
      PING: { arity: -1, flags: ["fast"], summary: "Answers." },
      SELECT: { arity: 2, flags: ["fast"], summary: "Changes the database." },
      HELLO: { arity: 2, flags: ["fast"], summary: "Changes the protocol." },
    },
  },
  handlers: {
    PING: () => status("PONG"),
    SELECT: (session, args) => ((session.dbIndex = args.integer()), OK),
    HELLO: (session, args) => ((session.protocol = args.integer() === 3 ? 3 : 2), OK),
  },
};

const families: Family<Session>[] = [
  connectionFamily,
  ...coreFamilies,
  ...jsonFamilies,
  ...searchFamilies,
  ...scriptingFamilies,
];
const commands = new Map<string, Command>(
  families.flatMap(({ spec: family, handlers }) =>
    Object.entries(family.commands).map(([name, spec]) => [name, { name, spec, handler: handlers[name] }] as const),
  ),
);

export const findCommand = (argv: readonly Bytes[]): Command | undefined =>
  commands.get(`${argv[0]} ${argv[1]}`.toUpperCase()) ?? commands.get(argv[0].toUpperCase());

function start(session: Session, argv: readonly Bytes[]): Outcome {
  const command = findCommand(argv);
  if (!command) throw refusal("unknown command");
  const { name, spec, handler } = command;
  if (spec.arity > 0 ? argv.length !== spec.arity : argv.length < -spec.arity)
    throw wrongArity(name.toLowerCase().replace(" ", "|"));
  if (!handler) throw notEmulated(name);
  return handler(session, new ArgReader(argv, name.split(" ").length));
}

export function dispatchNested(session: Session, argv: readonly Bytes[]): Reply {
  try {
    const outcome = start(session, argv);
    return outcome instanceof Blocked
      ? outcome.fallback
      : outcome instanceof LockedWork
        ? runToEnd(outcome.work)
        : outcome;
  } catch (error) {
    return errorReply(error instanceof CommandError ? error.wireText : `ERR ${(error as Error).stack}`);
  }
}

export function dispatch(session: Session, argv: readonly Bytes[]): Reply {
  session.keyspace.tick();
  return dispatchNested(session, argv);
}
