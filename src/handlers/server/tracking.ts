import { type Bytes, compareBytes, detach } from "../../base/bytes.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { Session, TrackingState } from "../../execution/session.js";
import type { Sessions } from "../../execution/sessions.js";
import type { Tracking } from "../../execution/tracking.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal, syntaxError } from "../../protocol/errors.js";
import { mapOf, OK, type Reply, set } from "../../protocol/reply.js";

interface Parts {
  readonly sessions: Sessions;
  readonly tracking: Tracking;
}

interface Options {
  receiver?: Session;
  readonly prefixes: Bytes[];
  readonly switches: Set<string>;
}

function readOptions(args: ArgReader, sessions: Sessions): Options {
  const options: Options = { prefixes: [], switches: new Set() };
  while (!args.done) {
    const option = args.keyword();
    if (/^(BCAST|OPTIN|OPTOUT|NOLOOP)$/.test(option)) options.switches.add(option);
    else if (option === "PREFIX") options.prefixes.push(detach(args.next()));
    else if (option !== "REDIRECT" || args.done) throw syntaxError();
    else if (options.receiver) throw refusal("A client can only redirect to a single other client");
    else if (!(options.receiver = sessions.withId(args.integer())))
      throw refusal("The client ID you want redirect to does not exist");
  }
  return options;
}

const cannotSwitch = (what: string): CommandError =>
  refusal(
    `You can't switch ${what} before disabling tracking for this client, and then re-enabling it with a different mode.`,
  );

function chooseMode({ tracking }: Session, { prefixes, switches }: Options): TrackingState["mode"] {
  const [bcast, optIn, optOut] = ["BCAST", "OPTIN", "OPTOUT"].map((name) => switches.has(name));
  if (!bcast && prefixes.length > 0) throw refusal("PREFIX option requires BCAST mode to be enabled");
  if (tracking && (tracking.mode === "bcast") !== bcast) throw cannotSwitch("BCAST mode on/off");
  if (bcast && (optIn || optOut)) throw refusal("OPTIN and OPTOUT are not compatible with BCAST");
  if (optIn && optOut) throw refusal("You can't specify both OPTIN mode and OPTOUT mode");
  if ((optIn && tracking?.mode === "optout") || (optOut && tracking?.mode === "optin"))
    throw cannotSwitch("OPTIN/OPTOUT mode");
  return bcast ? "bcast" : optIn ? "optin" : optOut ? "optout" : "default";
}

/** In sorted order, the prefixes that begin with another come right after it. */
function overlapping(prefixes: readonly Bytes[]): Set<Bytes> {
  const found = new Set<Bytes>();
  let root: Bytes | undefined;
  for (const prefix of prefixes.toSorted(compareBytes))
    if (root !== undefined && prefix.startsWith(root)) found.add(root).add(prefix);
    else root = prefix;
  return found;
}

function refuseOverlaps(existing: readonly Bytes[], added: readonly Bytes[]): void {
  const suspects = overlapping([...existing, ...added]);
  const overlaps =
    (a: Bytes) =>
    (b: Bytes): boolean =>
      a.startsWith(b) || b.startsWith(a);
  const at = added.findIndex((each) => suspects.has(each));
  if (at < 0) return;
  const [prefix, old] = [added[at], existing.find(overlaps(added[at]))];
  const other = old ?? added.slice(at + 1).find(overlaps(prefix));
  const kind = old === undefined ? "another provided" : "an existing";
  const text = `ERR Prefix '${prefix}' overlaps with ${kind} prefix '${other}'. Prefixes for a single client must not overlap.`;
  throw new CommandError("overlapping prefixes", { prefix }, text);
}

const prefixesOf = (session: Session, tracking: Tracking): Bytes[] =>
  [...tracking.prefixes.namesOf(session)].sort(compareBytes);

function switchTracking(session: Session, args: ArgReader, { sessions, tracking }: Parts): Reply {
  const state = args.keyword();
  const options = readOptions(args, sessions);
  if (state !== "ON" && state !== "OFF") throw syntaxError();
  if (state === "OFF") {
    tracking.stop(session);
    return OK;
  }
  const { receiver, prefixes, switches } = options;
  const mode = chooseMode(session, options);
  refuseOverlaps(prefixesOf(session, tracking), prefixes);
  const isExcepted = session.tracking?.isExcepted ?? false;
  const chosen = { mode, receiver, noLoop: switches.has("NOLOOP"), isExcepted, redirectIsBroken: false };
  tracking.start(session, chosen, mode === "bcast" && prefixes.length === 0 ? [""] : prefixes);
  return OK;
}

function caching({ tracking }: Session, args: ArgReader): Reply {
  if (!tracking)
    throw refusal(
      "CLIENT CACHING can be called only when the client is in tracking mode with OPTIN or OPTOUT mode enabled",
    );
  const answer = args.keyword();
  if (answer !== "YES" && answer !== "NO") throw syntaxError();
  const mode = answer === "YES" ? "OPTIN" : "OPTOUT";
  if (tracking.mode !== mode.toLowerCase())
    throw refusal(`CLIENT CACHING ${answer} is only valid when tracking is enabled in ${mode} mode.`);
  tracking.isExcepted = true;
  return OK;
}

function flagsOf({ mode, isExcepted, noLoop, redirectIsBroken }: TrackingState): string[] {
  const caches = isExcepted && ((mode === "optin" && "caching-yes") || (mode === "optout" && "caching-no"));
  const flags = ["on", mode !== "default" && mode, caches, noLoop && "noloop", redirectIsBroken && "broken_redirect"];
  return flags.filter((flag) => flag !== false);
}

export const trackingHandlers: HandlersOf<Parts, Session> = {
  "CLIENT CACHING": caching,
  "CLIENT GETREDIR": ({ redirection }) => redirection,
  "CLIENT TRACKING": switchTracking,
  "CLIENT TRACKINGINFO": (session, _, { tracking }) =>
    mapOf({
      flags: set(session.tracking ? flagsOf(session.tracking) : ["off"]),
      redirect: session.redirection,
      prefixes: prefixesOf(session, tracking),
    }),
};
