// Which recorded commands go to the real server, and in what form.
import type { Bytes } from "../base/bytes.js";
import type { Command } from "../execution/command.js";
import { bytesOf, errorIn, inside, itemsOf, type Noted, type Text } from "./notation.js";

export type Omission = "EMULATOR commands" | "logins" | "redirections" | "commands that administer the server";

const REACHES_BEYOND_THE_DATA = /^(MIGRATE|CLIENT REPLY)$/;
const OPTIONS_OF_XADD = /^((NOMKSTREAM|(MAXLEN|MINID|LIMIT)( [=~])? [\d-]+) ?)*$/i;
const CHANGES_REPLIES = /^(search[.-].*|notify-keyspace-events)$/i;

export const isRedirection = (reply: Noted | undefined): boolean =>
  /^(MOVED|ASK|TRYAGAIN|CLUSTERDOWN) /.test(errorIn(reply) ?? "");

export function reasonToOmit(
  command: Command | undefined,
  argv: readonly Bytes[],
  reply: Noted | undefined,
  isOnNode = false,
): Omission | undefined {
  // The replay goes to the right node at once, where it may well have loaded the script.
  const missedScript = isOnNode && errorIn(reply)?.startsWith("NOSCRIPT");
  if (isRedirection(reply) || command?.name === "ASKING" || missedScript) return "redirections";
  if (/^EMULATOR$/i.test(argv[0])) return "EMULATOR commands";
  if (command?.name === "AUTH" || /^(NOAUTH|WRONGPASS)/.test(errorIn(reply) ?? "")) return "logins";
  if (command?.name === "CONFIG SET" && argv.every((arg, at) => at < 2 || at % 2 === 1 || CHANGES_REPLIES.test(arg)))
    return undefined;
  // A subcommand that we do not know may do anything there.
  const administers = command ? command.has("admin") : /^(ACL|CLIENT|CLUSTER|CONFIG|MODULE)$/i.test(argv[0]);
  return administers || REACHES_BEYOND_THE_DATA.test(command?.name ?? "")
    ? "commands that administer the server"
    : undefined;
}

function withId(argv: readonly Bytes[], id: Bytes): readonly Bytes[] {
  const star = argv.indexOf("*", 2);
  return star > 0 && OPTIONS_OF_XADD.test(argv.slice(2, star).join(" ")) ? argv.with(star, id) : argv;
}

export function asSent(
  command: Command | undefined,
  argv: readonly Bytes[],
  reply: Noted | undefined,
): readonly Bytes[] {
  if (command?.name === "HELLO") {
    // The connection has logged in with the password of the URL.
    const auth = argv.findIndex((arg) => /^AUTH$/i.test(arg));
    return auth < 0 ? argv : argv.toSpliced(auth, 3);
  }
  // Left to its own clock or chance, the other server would hold other data from here on.
  if (command?.name === "XADD" && typeof reply === "string") return withId(argv, reply);
  if (command?.name !== "SPOP" || !reply || errorIn(reply) || inside("+", reply)) return argv;
  const members = (itemsOf(reply) ?? [reply]) as Text[];
  return members.length > 0 ? ["SREM", argv[1]].concat(members.map(bytesOf)) : argv;
}

/** A blocking command that waits until the replay ends its wait, however slow the replay is. */
export function withoutTimeout(argv: readonly Bytes[]): readonly Bytes[] {
  if (/^B[LZ]MPOP$/i.test(argv[0])) return argv.with(1, "0");
  return argv.with(/^XREAD/i.test(argv[0]) ? argv.findIndex((arg) => /^BLOCK$/i.test(arg)) + 1 : -1, "0");
}
