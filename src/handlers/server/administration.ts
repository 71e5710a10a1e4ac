// The commands about the server as a whole.
import { given, type Handlers, type PartsOf } from "../../execution/handler.js";
import type { Session } from "../../execution/session.js";
import { commandHandlers } from "./command.js";
import { configHandlers } from "./config.js";
import { debugHandlers, type DebugParts } from "./debug.js";
import { infoHandlers } from "./info.js";
import { serverHandlers } from "./server.js";

export type AdministrationParts = DebugParts &
  PartsOf<typeof configHandlers> &
  PartsOf<typeof infoHandlers> &
  PartsOf<typeof serverHandlers> & { readonly commands: PartsOf<typeof commandHandlers> };

export const administrationHandlers = (parts: AdministrationParts): Handlers<Session> => ({
  ...given(parts, serverHandlers),
  ...given(parts.commands, commandHandlers),
  ...given(parts, configHandlers),
  ...given(parts, infoHandlers),
  ...given(parts, debugHandlers),
});
