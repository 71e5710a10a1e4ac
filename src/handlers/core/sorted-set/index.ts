import type { Handlers } from "../../../execution/handler.js";
import { algebraHandlers } from "./algebra.js";
import { memberHandlers } from "./members.js";
import { rangeHandlers } from "./ranges.js";

export const sortedSetHandlers: Handlers = { ...memberHandlers, ...rangeHandlers, ...algebraHandlers };
