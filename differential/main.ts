// npm run differential: see docs/differential.md.
import { register } from "node:module";
import { messageOf } from "../src/base/errors.js";
import { readOptions } from "./options.js";

register("../test/fuzz/wat-loader.js", import.meta.url);
const { run } = await import("./run.js");

// Stopping between cases leaves the real server empty for the next run.
const stop = new AbortController();
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => stop.abort());
process.stdout.on("error", () => stop.abort());

try {
  process.exitCode = (await run(readOptions(process.argv.slice(2)), console.log, stop.signal)) ? 0 : 1;
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 2;
}
