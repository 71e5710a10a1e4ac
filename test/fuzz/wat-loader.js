import { fileURLToPath } from "node:url";
import { compileWat } from "../../scripts/compile-wat.js";

/** A module hook that lets Node import the vector kernels from their source. */
export const load = async (url, context, nextLoad) =>
  url.endsWith(".wat")
    ? { format: "module", source: await compileWat(fileURLToPath(url)), shortCircuit: true }
    : nextLoad(url, context);
