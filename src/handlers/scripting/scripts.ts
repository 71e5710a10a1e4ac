import type { Bytes } from "../../base/bytes.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { Session } from "../../execution/session.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, notEmulated, refusal } from "../../protocol/errors.js";
import { OK, type Reply } from "../../protocol/reply.js";
import { Run, type RunParts } from "../../scripting/run.js";
import type { Script } from "../../scripting/script.js";
import type { Scripts } from "../../scripting/scripts.js";
import { WORDING } from "../../scripting/wording.js";

interface Parts {
  readonly scripts: Scripts;
  readonly forRuns: RunParts;
}

const noScript = ({ flavor }: Session, sha: Bytes): CommandError =>
  new CommandError("unknown script", { sha }, WORDING[flavor].noScript);

function bySha(session: Session, sha: Bytes, scripts: Scripts): Script {
  const script = scripts.find(sha);
  if (!script) throw noScript(session, sha);
  return script;
}

export function takeKeys(args: ArgReader, count: number): Bytes[] {
  if (count > args.remaining) throw refusal("Number of keys can't be greater than number of args");
  if (count < 0) throw refusal("Number of keys can't be negative");
  return args.take(count);
}

const evaluate =
  (named: "by body" | "by sha", isCalledToRead: boolean): HandlersOf<Parts, Session>[string] =>
  (session, args, { scripts, forRuns }) => {
    const source = args.next();
    if (named === "by sha" && source.length !== 40) throw noScript(session, source);
    const keys = takeKeys(args, args.integer());
    const script = named === "by sha" ? bySha(session, source, scripts) : scripts.borrow(source);
    return scripts.execute(
      script,
      keys,
      args.rest(),
      new Run(session, { flags: script.flags, isCalledToRead, keys }, forRuns),
    );
  };

function flush(_: Session, args: ArgReader, { scripts }: Parts): Reply {
  if (!args.accept("SYNC")) args.accept("ASYNC");
  if (!args.done) throw refusal("SCRIPT FLUSH only support SYNC|ASYNC option");
  scripts.flush();
  return OK;
}

/** No command is read while a script runs, so there is never one to kill. */
export function kill(): never {
  throw new CommandError("no script is running", {}, "NOTBUSY No scripts in execution right now.");
}

function debug(_: Session, args: ArgReader): Reply {
  const mode = args.keyword();
  if (mode === "NO") return OK;
  throw mode === "YES" || mode === "SYNC"
    ? notEmulated("the script debugger")
    : refusal("Use SCRIPT DEBUG YES/SYNC/NO");
}

export const scriptHandlers: HandlersOf<Parts, Session> = {
  EVAL: evaluate("by body", false),
  EVAL_RO: evaluate("by body", true),
  EVALSHA: evaluate("by sha", false),
  EVALSHA_RO: evaluate("by sha", true),
  "SCRIPT DEBUG": debug,
  "SCRIPT EXISTS": (_, args, { scripts }) => args.rest().map((sha) => (scripts.find(sha) ? 1 : 0)),
  "SCRIPT FLUSH": flush,
  "SCRIPT KILL": kill,
  "SCRIPT LOAD": (_, args, { scripts }) => scripts.keep(args.next()).sha,
  "SCRIPT SHOW": (session, args, { scripts }) => bySha(session, args.next(), scripts).body,
};
