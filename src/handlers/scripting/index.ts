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
import { NodeLocal } from "../../execution/cluster/node-local.js";
import type { Shard } from "../../execution/cluster/topology.js";

export interface ScriptingParts extends RunParts {
  readonly profile: { readonly identity: Identity };
  readonly keyspace: Pick<Keyspace, "libraries">;
  readonly scriptCache: ScriptCache;
  readonly shards: readonly Shard[];
}

export function scriptingHandlers(parts: ScriptingParts): Handlers<Session> {
  const { identity } = parts.profile;
  const nodes = new NodeLocal(parts.shards);
  return {
    ...given({ scripts: new Scripts(parts.scriptCache, identity), forRuns: parts, nodes }, scriptHandlers),
    ...given(
      { functions: new Functions(parts.keyspace.libraries, identity, parts.log), forRuns: parts, nodes },
      functionHandlers,
    ),
  };
}
