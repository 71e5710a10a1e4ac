import { onTestFinished } from "vitest";
import { readOptions } from "../../../src/server/config/options.js";
import { Server } from "../../../src/server/server.js";
import { WireClient } from "../../support/wire-client.js";
import { prepared } from "../../../src/server/core.js";

const SCHEMA = "PREFIX 1 d: SCHEMA n NUMERIC kind TAG title TEXT";

/** Splits at spaces, except within backticks. */
const wordsOf = (line: string) => line.match(/`[^`]*`|\S+/g)!.map((word) => word.replaceAll("`", ""));

const textOf = (item) => item?.["+"] ?? item;

export const toRecord = (pairs) =>
  Object.fromEntries(pairs.flatMap((name, at) => (at % 2 ? [] : [[textOf(name), pairs[at + 1]]])));

/** An index of `size` hashes, with `n` counting from 0 and `kind` "even" or "odd". */
export async function startIndex(compat: "valkey" | "valkey-1.2" | "redis", size = 4) {
  const server = new Server({ directives: await prepared(await readOptions({ compat })) });
  await server.listen();
  onTestFinished(() => server.close());
  const client = await WireClient.connect(server.settings.port);
  onTestFinished(() => client.close());
  const warnings: string[] = [];
  server.search.warn = (code) => void warnings.push(code);

  const run = (line: string) => client.call(...wordsOf(line));
  await run(`FT.CREATE idx ${SCHEMA}`);
  const write = (n: number) => run(`HSET d:${n} n ${n} kind ${n % 2 ? "odd" : "even"} title Item`);
  await Promise.all(Array.from({ length: size }, (_, n) => write(n)));

  const aggregate = (clauses: string, query = "@n:[-inf +inf]") => run(`FT.AGGREGATE idx \`${query}\` ${clauses}`);
  /** The rows as objects, or the text of the error. */
  const rows = async (clauses: string, query?: string) => {
    const reply = await aggregate(clauses, query);
    return reply["-"] ?? reply.slice(1).map(toRecord);
  };
  /** What an expression gives for the document with `n` 1, or the text of the error. */
  const evaluate = async (expression: string) => {
    const result = await rows(`LOAD 2 @n @kind APPLY \`${expression}\` AS x`, "@n:[1 1]");
    return typeof result === "string" ? result : result[0].x;
  };
  return { server, client, warnings, run, aggregate, rows, evaluate };
}
