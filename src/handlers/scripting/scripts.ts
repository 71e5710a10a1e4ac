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
import type { NodeLocal } from "../../execution/cluster/node-local.js";

interface Parts {
  readonly scripts: Scripts;
  readonly forRuns: RunParts;
  readonly nodes: NodeLocal;
}

const noScript = ({ flavor }: Session, sha: Bytes): CommandError =>
  new CommandError("unknown script", { sha }, WORDING[flavor].noScript);

function find({ shard }: Session, sha: Bytes, { scripts, nodes }: Parts): Script | undefined {
  const script = scripts.find(sha);
  return script && nodes.isOn(shard, script) ? script : undefined;
}

function byBody({ shard }: Session, body: Bytes, stay: "keep" | "borrow", { scripts, nodes }: Parts): Script {
  const known = scripts.withBody(body);
  const script = scripts[stay](body);
  nodes.putOn(shard, script, known);
  return script;
}

function bySha(session: Session, sha: Bytes, parts: Parts): Script {
  const script = find(session, sha, parts);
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
  (session, args, parts) => {
    const { scripts, forRuns } = parts;
    const source = args.next();
    if (named === "by sha" && source.length !== 40) throw noScript(session, source);
    const keys = takeKeys(args, args.integer());
    const script = named === "by sha" ? bySha(session, source, parts) : byBody(session, source, "borrow", parts);
    return scripts.execute(
      script,
      keys,
      args.rest(),
      new Run(session, { flags: script.flags, isCalledToRead, keys }, forRuns),
    );
  };

function flush({ shard }: Session, args: ArgReader, { scripts, nodes }: Parts): Reply {
  if (!args.accept("SYNC")) args.accept("ASYNC");
  if (!args.done) throw refusal("SCRIPT FLUSH only support SYNC|ASYNC option");
  const stillHeld = scripts.all.filter((script) => !nodes.takeFrom(shard, script));
  if (stillHeld.length === 0) scripts.flush();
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
  "SCRIPT EXISTS": (session, args, parts) => args.rest().map((sha) => (find(session, sha, parts) ? 1 : 0)),
  "SCRIPT FLUSH": flush,
  "SCRIPT KILL": kill,
  "SCRIPT LOAD": (session, args, parts) => byBody(session, args.next(), "keep", parts).sha,
  "SCRIPT SHOW": (session, args, parts) => bySha(session, args.next(), parts).body,
};
