#!/usr/bin/env node
// The executable. Compiling the program is most of the time from spawning to the first reply, so the build leaves
// V8's compiled form beside it. Another version of Node refuses that form, and compiles the source as usual.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

const filename = join(__dirname, "program.js");
const script = new Script(readFileSync(filename, "latin1"), {
  filename,
  cachedData: readFileSync(`${filename}.cache`),
});
(script.runInThisContext() as (require: NodeJS.Require, filename: string) => void)(require, filename);
