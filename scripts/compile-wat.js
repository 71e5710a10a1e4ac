import { readFile } from "node:fs/promises";
import loadWabt from "wabt";

/**
 * Turns a WebAssembly text file into a JavaScript module whose default export is the binary, in base64.
 * @param {string} path
 * @returns {Promise<string>}
 */
export async function compileWat(path) {
  const module = (await loadWabt()).parseWat(path, await readFile(path, "utf8"), { simd: true, bulk_memory: true });
  module.validate();
  return `export default "${Buffer.from(module.toBinary({}).buffer).toString("base64")}";`;
}
