import { given, type Handlers } from "../../execution/handler.js";
import type { Session } from "../../execution/session.js";
import type { Keyspace } from "../../keyspace/keyspace.js";
import type { Identity } from "../../profiles/identity.js";
import { Functions } from "../../scripting/functions.js";
import type { RunParts } from "../../scripting/run.js";
import type { ScriptCache } from "../../scripting/script-cache.js";
import { Scripts } from "../../scripting/scripts.js";
import { functionHandlers } from "./functions.js";
import { scriptHandlers } from "./scripts.js";

export interface ScriptingParts extends RunParts {
  readonly profile: { readonly identity: Identity };
  readonly keyspace: Pick<Keyspace, "libraries">;
  readonly scriptCache: ScriptCache;
}

export function scriptingHandlers(parts: ScriptingParts): Handlers<Session> {
  const { identity } = parts.profile;
  return {
    ...given({ scripts: new Scripts(parts.scriptCache, identity), forRuns: parts }, scriptHandlers),
    ...given(
      { functions: new Functions(parts.keyspace.libraries, identity, parts.log), forRuns: parts },
      functionHandlers,
    ),
  };
}
