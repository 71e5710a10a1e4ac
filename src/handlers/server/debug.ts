// The two parts of DEBUG that applications' tests use. The rest of it is about the real server's internals.
import { parseDouble } from "../../base/numbers.js";
import type { NamedSettings } from "../../base/settings.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { Session } from "../../execution/session.js";
import type { ArgReader } from "../../protocol/args.js";
import { notEmulated, refusal } from "../../protocol/errors.js";
import { OK, type Reply } from "../../protocol/reply.js";

export interface DebugParts {
  readonly config: NamedSettings;
  /** Whether keys are removed when their time comes, and not only when they are next used. */
  readonly expiry: { isActive: boolean };
}

const LOCAL_ADDRESS = /^(127\.0\.0\.1:|\[::1\]:)|:0$/;

function requireEnabled({ user, link }: Session, config: NamedSettings): void {
  const enabled = config.find("enable-debug-command")?.get();
  if (enabled === "yes" || (enabled === "local" && (!user || LOCAL_ADDRESS.test(link.address)))) return;
  throw refusal(
    'DEBUG command not allowed. If the enable-debug-command option is set to "local", you can run it from a local ' +
      "connection, otherwise you need to set this option in the configuration file, and then restart the server.",
  );
}

/** It stops the whole thread, as it does the real server's. Under `startServer()` that is the test's own. */
function sleep(seconds: number): void {
  if (seconds > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, seconds * 1000);
}

function debug(session: Session, args: ArgReader, { config, expiry }: DebugParts): Reply {
  requireEnabled(session, config);
  const action = args.keyword();
  if (action === "SLEEP" && args.remaining === 1) sleep(parseDouble(args.next()) ?? 0);
  else if (action === "SET-ACTIVE-EXPIRE" && args.remaining === 1) expiry.isActive = Boolean(parseInt(args.next()));
  else throw notEmulated(`DEBUG ${action.slice(0, 128)}`);
  return OK;
}

export const debugHandlers: HandlersOf<DebugParts, Session> = { DEBUG: debug };
