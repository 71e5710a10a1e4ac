// Runs the examples of the README and of the pages for users of the API, against the built package.
// A `ts` or `js` block is a whole program, or a Vitest file. A block with redis-cli's prompt is a session; the sessions
// of one page share a server.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { transform } from "esbuild";
import { describe, expect, test } from "vitest";
import { startEmulator } from "./support/emulator.js";
import { lacks } from "./support/programs.js";
import { userProject } from "./support/user-project.js";

const PAGES = ["README.md", "docs/api.md", "docs/clients.md", "docs/warnings.md"];
const PROMPT = /^127\.0\.0\.1:6379> /m;

function blocksOf(page: string) {
  const text = readFileSync(page, "utf8");
  return Array.from(text.matchAll(/^```(\w*)\n(.*?)^```$/gms), ({ 1: language, 2: code, index }) => ({
    language,
    code,
    line: text.slice(0, index).split("\n").length,
  }));
}

async function typeIntoRedisCli(port: number, line: string) {
  const typing = promisify(execFile)("redis-cli", ["--no-raw", "-p", `${port}`]);
  typing.child.stdin?.end(`${line}\n`);
  // It adds the time that a slow command took.
  return (await typing).stdout.replace(/^\(\d+\.\d+s\)\n/m, "");
}

describe.for(PAGES)("%s", (page) => {
  const programs = blocksOf(page).filter(({ language }) => language === "ts" || language === "js");

  test.for(programs)("the program at line $line", async ({ code }) => {
    const isTest = code.includes('vitest"');
    const file = isTest ? "example.test.mjs" : code.includes("require(") ? "example.cjs" : "example.mjs";
    const compiled = await transform(code, { loader: "ts", target: "node20" });
    const node = await userProject({ [file]: compiled.code }, ["ioredis", "redis", "vitest"]);
    const ending = isTest ? node("node_modules/vitest/vitest.mjs", "run") : node(file);
    await expect(ending).resolves.not.toMatch(/Error/);
  });
});

const sessions = PAGES.map((page) => ({
  page,
  exchanges: blocksOf(page).flatMap(({ code }) => code.split(PROMPT).slice(1)),
})).filter(({ exchanges }) => exchanges.length > 0);

test.skipIf(lacks("redis-cli")).for(sessions)("the redis-cli sessions of $page", async ({ exchanges }) => {
  const { server } = await startEmulator();
  for (const exchange of exchanges) {
    const [line] = exchange.split("\n");
    expect(`${line}\n${await typeIntoRedisCli(server.port, line)}`.trimEnd()).toBe(exchange.trimEnd());
  }
});
