import spec from "../../commands/scripting.json" with { type: "json" };
import type { Bytes } from "../base/bytes.js";
import type { Family } from "../execution/family.js";
import type { Handler } from "../execution/handler.js";
import type { ArgReader } from "../protocol/args.js";
import { CommandError, refusal } from "../protocol/errors.js";
import { OK, type Reply } from "../protocol/reply.js";
import type { ScriptContext } from "../scripting/context.js";
import { Run } from "../scripting/run.js";
import type { Script } from "../scripting/script.js";
import { Scripts } from "../scripting/scripts.js";
import { WORDING } from "../scripting/wording.js";

const scriptsByServer = new WeakMap<object, Scripts>();

function scriptsOf({ server, search }: ScriptContext): Scripts {
  let scripts = scriptsByServer.get(server);
  if (!scripts) scriptsByServer.set(server, (scripts = new Scripts(search.profile.identity)));
  return scripts;
}

const noScript = ({ search }: ScriptContext, sha: Bytes): CommandError =>
  new CommandError("unknown script", { sha }, WORDING[search.profile.identity.server].noScript);

function bySha(context: ScriptContext, sha: Bytes): Script {
  const script = scriptsOf(context).find(sha);
  if (!script) throw noScript(context, sha);
  return script;
}

const evaluate =
  (given: "body" | "sha", access: "read-write" | "read-only"): Handler<ScriptContext> =>
  (context, args) => {
    const source = args.next();
    if (given === "sha" && source.length !== 40) throw noScript(context, source);
    const keyCount = args.integer();
    if (keyCount > args.remaining) throw refusal("Number of keys can't be greater than number of args");
    if (keyCount < 0) throw refusal("Number of keys can't be negative");

    const scripts = scriptsOf(context);
    const script = given === "sha" ? bySha(context, source) : scripts.cache(source);
    const readOnly = script.flags?.has("no-writes") ?? access === "read-only";
    if (access === "read-only" && !readOnly)
      throw refusal("Can not execute a script with write flag using *_ro command.");
    return scripts.execute(script, args.take(keyCount), args.rest(), new Run(context, readOnly));
  };

function flush({ server }: ScriptContext, args: ArgReader): Reply {
  if (!args.accept("SYNC")) args.accept("ASYNC");
  if (!args.done) throw refusal("SCRIPT FLUSH only support SYNC|ASYNC option");
  scriptsByServer.delete(server);
  return OK;
}

/** No command is read while a script runs, so there is never one to kill. */
function kill(): never {
  throw new CommandError("no script is running", {}, "NOTBUSY No scripts in execution right now.");
}

export const scriptingFamilies: readonly Family<ScriptContext>[] = [
  {
    spec,
    handlers: {
      EVAL: evaluate("body", "read-write"),
      EVAL_RO: evaluate("body", "read-only"),
      EVALSHA: evaluate("sha", "read-write"),
      EVALSHA_RO: evaluate("sha", "read-only"),
      "SCRIPT EXISTS": (context, args) => args.rest().map((sha) => (scriptsOf(context).find(sha) ? 1 : 0)),
      "SCRIPT FLUSH": flush,
      "SCRIPT KILL": kill,
      "SCRIPT LOAD": (context, args) => scriptsOf(context).keep(args.next()).sha,
      "SCRIPT SHOW": (context, args) => bySha(context, args.next()).body,
    },
  },
];
