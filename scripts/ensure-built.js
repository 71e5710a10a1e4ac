// Lets `npm start` and `npm test` work on a fresh clone: installs what is missing and builds what is stale.
import { execSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";

const run = (command) => execSync(command, { stdio: "inherit" });
const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const newestIn = (folder) =>
  Math.max(...readdirSync(folder, { recursive: true }).map((name) => modified(join(folder, name))));

if (modified("node_modules/.package-lock.json") < modified("package-lock.json"))
  run("npm ci --include=dev --ignore-scripts");
if (modified("dist/cli.cjs") < Math.max(...["src", "commands", "scripts"].map(newestIn))) run("npm run --silent build");
