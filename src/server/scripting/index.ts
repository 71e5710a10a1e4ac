import type { Family } from "../../handlers/family.js";
import type { ScriptContext } from "./context.js";

export const scriptingFamilies: readonly Family<ScriptContext>[] = [];
