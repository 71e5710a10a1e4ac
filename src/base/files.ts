import type * as Files from "node:fs/promises";
import { lazyPackage } from "./lazy.js";

/** Most runs touch no file, so they need not load the module. */
export const files = lazyPackage<typeof Files>("node:fs/promises");
