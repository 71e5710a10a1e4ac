import type { Handlers } from "../../../execution/handler.js";
import { entryHandlers } from "./entries.js";
import { groupHandlers } from "./groups.js";
import { infoHandlers } from "./info.js";
import { pendingHandlers } from "./pending.js";
import { readHandlers } from "./read.js";

export const streamHandlers: Handlers = {
  ...entryHandlers,
  ...readHandlers,
  ...groupHandlers,
  ...pendingHandlers,
  ...infoHandlers,
};
