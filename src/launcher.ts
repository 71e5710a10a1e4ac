#!/usr/bin/env node
// The executable. Compiling the program is most of the time from spawning to the first reply, so the build leaves
// V8's compiled form beside it. V8 refuses that of another version and compiles the source as usual, but it does not
// check the platform: the file's name does.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

const filename = join(__dirname, "program.js");
const cache = `${filename}.${process.platform}-${process.arch}.cache`;
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
(script.runInThisContext() as (require: NodeJS.Require, filename: string) => void)(require, filename);
