import hash from "../../../commands/hash.json" with { type: "json" };
import type { Family } from "../family.js";
import { hashHandlers } from "./hash.js";

export const coreFamilies: readonly Family[] = [{ spec: hash, handlers: hashHandlers }];
