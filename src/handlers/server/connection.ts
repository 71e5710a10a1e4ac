import type { Bytes } from "../../base/bytes.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal, syntaxError, wrongArity } from "../../protocol/errors.js";
import { mapOf, OK, type ProtocolVersion, type Reply, status } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import { checkedClientName } from "./client.js";
import { moduleList } from "./server.js";
import type { Access } from "../../execution/acl/access.js";
import type { PubSub } from "../../execution/pubsub.js";
import type { Sessions } from "../../execution/sessions.js";
import type { Identity } from "../../profiles/identity.js";

interface Parts {
  readonly access: Access;
  readonly sessions: Sessions;
  readonly pubsub: PubSub;
  readonly profile: { readonly identity: Identity };
  readonly settings: { readonly databases: number; readonly "availability-zone": Bytes };
}

const PONG = status("PONG");

const helloNeedsLogin = (): CommandError =>
  new CommandError(
    "authentication required",
    {},
    "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO <proto> AUTH <user> " +
      "<pass> option can be used to authenticate the client and select the RESP protocol version at the same time",
  );

function auth(session: Session, args: ArgReader, { access }: Parts): Reply {
  if (args.remaining > 2) throw syntaxError();
  if (args.remaining === 1 && access.defaultUser.rights.passwords === "any")
    throw refusal(
      "AUTH <password> called without any password configured for the default user. " +
        "Are you sure your configuration is correct?",
    );
  access.logIn(session, args.remaining === 2 ? args.next() : "default", args.next(), args.argv[0]);
  return OK;
}

function readProtocol(args: ArgReader): ProtocolVersion {
  const version = args.integer(() => refusal("Protocol version is not an integer or out of range"));
  if (version === 2 || version === 3) return version;
  throw new CommandError("unsupported protocol", { version }, "NOPROTO unsupported protocol version");
}

function hello(session: Session, args: ArgReader, { access, profile, settings }: Parts): Reply {
  const protocol = args.done ? session.protocol : readProtocol(args);
  let login: Bytes[] | undefined;
  let { name } = session;
  while (!args.done) {
    if (args.remaining > 2 && args.accept("AUTH")) login = args.take(2);
    else if (args.remaining > 1 && args.accept("SETNAME")) name = checkedClientName(args.next());
    else throw new CommandError("unknown HELLO option", {}, `ERR Syntax error in HELLO option '${args.next()}'`);
  }
  if (login) access.logIn(session, login[0], login[1], args.argv[0]);
  if (!access.isAuthenticated(session)) throw helloNeedsLogin();
  session.name = name;
  session.protocol = protocol;

  const { server, version } = profile.identity;
  const mode = session.clustered ? "cluster" : "standalone";
  const zone = server === "valkey" && settings["availability-zone"];
  return mapOf({
    server,
    version,
    proto: protocol,
    id: session.id,
    mode,
    role: "master",
    modules: moduleList(profile.identity),
    ...(zone && { availability_zone: zone }),
  });
}

function ping(session: Session, args: ArgReader, { pubsub }: Parts): Reply {
  if (args.remaining > 1) throw wrongArity("ping");
  if (pubsub.confines(session)) return ["pong", args.peek() ?? ""];
  return args.peek() ?? PONG;
}

function select(session: Session, args: ArgReader, { settings }: Parts): Reply {
  const { clustered } = session;
  const index = args.integer();
  // Valkey has numbered databases in a cluster too, but by default only one.
  if (clustered && index !== 0 && session.flavor === "redis") throw refusal("SELECT is not allowed in cluster mode");
  if (index < 0 || index >= (clustered ? 1 : settings.databases)) throw refusal("DB index is out of range");
  session.dbIndex = index;
  return OK;
}

function reset(session: Session, _: ArgReader, { sessions }: Parts): Reply {
  sessions.reset(session);
  return status("RESET");
}

function quit(session: Session): Reply {
  session.close();
  return OK;
}

export const connectionHandlers: HandlersOf<Parts, Session> = {
  AUTH: auth,
  ECHO: (_, args) => args.next(),
  HELLO: hello,
  PING: ping,
  QUIT: quit,
  RESET: reset,
  SELECT: select,
};
