import type { Bytes } from "../base/bytes.js";
import type { Log } from "../base/log.js";
import { given, type Handlers, type HandlersOf } from "../execution/handler.js";
import type { NestedCalls } from "../execution/nested-calls.js";
import type { Session } from "../execution/session.js";
import type { Identity } from "../profiles/identity.js";
import type { ArgReader } from "../protocol/args.js";
import { CommandError, refusal } from "../protocol/errors.js";
import { OK, type Reply } from "../protocol/reply.js";
import { Run, type RunSettings } from "../scripting/run.js";
import type { Script } from "../scripting/script.js";
import type { ScriptCache } from "../scripting/script-cache.js";
import { Scripts } from "../scripting/scripts.js";
import { WORDING } from "../scripting/wording.js";

export interface ScriptingParts {
  readonly profile: { readonly identity: Identity };
  readonly scriptCache: ScriptCache;
  readonly nested: NestedCalls;
  readonly settings: RunSettings;
  readonly log: Log;
}

interface Parts {
  readonly scripts: Scripts;
  startRun(caller: Session, readOnly: boolean): Run;
}

const noScript = ({ flavor }: Session, sha: Bytes): CommandError =>
  new CommandError("unknown script", { sha }, WORDING[flavor].noScript);

function bySha(session: Session, sha: Bytes, scripts: Scripts): Script {
  const script = scripts.find(sha);
  if (!script) throw noScript(session, sha);
  return script;
}

const evaluate =
  (named: "by body" | "by sha", access: "read-write" | "read-only"): HandlersOf<Parts, Session>[string] =>
  (session, args, parts) => {
    const source = args.next();
    if (named === "by sha" && source.length !== 40) throw noScript(session, source);
    const keyCount = args.integer();
    if (keyCount > args.remaining) throw refusal("Number of keys can't be greater than number of args");
    if (keyCount < 0) throw refusal("Number of keys can't be negative");

    const { scripts } = parts;
    const script = named === "by sha" ? bySha(session, source, scripts) : scripts.borrow(source);
    const readOnly = script.flags?.has("no-writes") ?? access === "read-only";
    if (access === "read-only" && !readOnly)
      throw refusal("Can not execute a script with write flag using *_ro command.");
    return scripts.execute(script, args.take(keyCount), args.rest(), parts.startRun(session, readOnly));
  };

function flush(_: Session, args: ArgReader, { scripts }: Parts): Reply {
  if (!args.accept("SYNC")) args.accept("ASYNC");
  if (!args.done) throw refusal("SCRIPT FLUSH only support SYNC|ASYNC option");
  scripts.flush();
  return OK;
}

/** No command is read while a script runs, so there is never one to kill. */
function kill(): never {
  throw new CommandError("no script is running", {}, "NOTBUSY No scripts in execution right now.");
}

const handlers: HandlersOf<Parts, Session> = {
  EVAL: evaluate("by body", "read-write"),
  EVAL_RO: evaluate("by body", "read-only"),
  EVALSHA: evaluate("by sha", "read-write"),
  EVALSHA_RO: evaluate("by sha", "read-only"),
  "SCRIPT EXISTS": (_, args, { scripts }) => args.rest().map((sha) => (scripts.find(sha) ? 1 : 0)),
  "SCRIPT FLUSH": flush,
  "SCRIPT KILL": kill,
  "SCRIPT LOAD": (_, args, { scripts }) => scripts.keep(args.next()).sha,
  "SCRIPT SHOW": (session, args, { scripts }) => bySha(session, args.next(), scripts).body,
};

export function scriptingHandlers({ profile, scriptCache, nested, settings, log }: ScriptingParts): Handlers<Session> {
  const startRun: Parts["startRun"] = (caller, readOnly) => new Run(caller, readOnly, nested, settings, log);
  return given({ scripts: new Scripts(scriptCache, profile.identity), startRun }, handlers);
}
