import type * as Crypto from "node:crypto";
import { type Bytes, toBuffer } from "../../base/bytes.js";
import { lazyPackage } from "../../base/lazy.js";
import type { Handlers } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal, syntaxError, wrongArity } from "../../protocol/errors.js";
import { mapOf, OK, type ProtocolVersion, type Reply, status } from "../../protocol/reply.js";
import type { Session } from "../../execution/session.js";
import { checkedClientName } from "./client.js";
import { moduleList } from "./server.js";

const crypto = lazyPackage<typeof Crypto>("node:crypto");

const PONG = status("PONG");

const wrongPassword = (): CommandError =>
  new CommandError("wrong password", {}, "WRONGPASS invalid username-password pair or user is disabled.");

const helloNeedsLogin = (): CommandError =>
  new CommandError(
    "authentication required",
    {},
    "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO <proto> AUTH <user> " +
      "<pass> option can be used to authenticate the client and select the RESP protocol version at the same time",
  );

const digest = (secret: Bytes): Buffer => crypto().createHash("sha256").update(toBuffer(secret)).digest();

/** Without `requirepass`, the default user takes any password. */
function logIn(session: Session, user: Bytes, password: Bytes): void {
  const { requirepass } = session.server.settings;
  const matches = requirepass === "" || crypto().timingSafeEqual(digest(password), digest(requirepass));
  if (user !== "default" || !matches) throw wrongPassword();
  session.loggedIn = true;
}

function auth(session: Session, args: ArgReader): Reply {
  if (args.remaining > 2) throw syntaxError();
  if (args.remaining === 1 && session.server.settings.requirepass === "")
    throw refusal(
      "AUTH <password> called without any password configured for the default user. " +
        "Are you sure your configuration is correct?",
    );
  logIn(session, args.remaining === 2 ? args.next() : "default", args.next());
  return OK;
}

function readProtocol(args: ArgReader): ProtocolVersion {
  const version = args.integer(() => refusal("Protocol version is not an integer or out of range"));
  if (version === 2 || version === 3) return version;
  throw new CommandError("unsupported protocol", { version }, "NOPROTO unsupported protocol version");
}

function hello(session: Session, args: ArgReader): Reply {
  const protocol = args.done ? session.protocol : readProtocol(args);
  let login: Bytes[] | undefined;
  let { name } = session;
  while (!args.done) {
    if (args.remaining > 2 && args.accept("AUTH")) login = args.take(2);
    else if (args.remaining > 1 && args.accept("SETNAME")) name = checkedClientName(args.next());
    else throw new CommandError("unknown HELLO option", {}, `ERR Syntax error in HELLO option '${args.next()}'`);
  }
  if (login) logIn(session, login[0], login[1]);
  if (!session.authenticated) throw helloNeedsLogin();
  session.name = name;
  session.protocol = protocol;

  const { server, version } = session.search.profile.identity;
  const mode = session.server.clustered ? "cluster" : "standalone";
  return mapOf({
    server,
    version,
    proto: protocol,
    id: session.id,
    mode,
    role: "master",
    modules: moduleList(session),
  });
}

function ping(session: Session, args: ArgReader): Reply {
  if (args.remaining > 1) throw wrongArity("ping");
  if (session.inSubscriberMode) return ["pong", args.peek() ?? ""];
  return args.peek() ?? PONG;
}

function select(session: Session, args: ArgReader): Reply {
  const index = args.integer();
  const { clustered, imitatesRedis, settings } = session.server;
  // Valkey has numbered databases in a cluster too, but by default only one.
  if (clustered && index !== 0 && imitatesRedis) throw refusal("SELECT is not allowed in cluster mode");
  if (index < 0 || index >= (clustered ? 1 : settings.databases)) throw refusal("DB index is out of range");
  session.dbIndex = index;
  return OK;
}

function reset(session: Session): Reply {
  session.withdraw();
  session.protocol = 2;
  session.dbIndex = 0;
  session.name = "";
  session.mutedReplies = 0;
  session.flags.clear();
  session.loggedIn = session.server.settings.requirepass === "" || !session.server.sessions.has(session);
  return status("RESET");
}

function quit(session: Session): Reply {
  session.close();
  return OK;
}

export const connectionHandlers: Handlers<Session> = {
  AUTH: auth,
  ECHO: (_, args) => args.next(),
  HELLO: hello,
  PING: ping,
  QUIT: quit,
  RESET: reset,
  SELECT: select,
};
