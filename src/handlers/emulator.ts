// EMULATOR: the controls, for tests that have only a connection.
import spec from "../../commands/emulator.json" with { type: "json" };
import type { Bytes } from "../base/bytes.js";
import { LockedWork, runToEnd, type Work } from "../base/slices.js";
import { type Family, family } from "../execution/family.js";
import { type CommandContext, given, type HandlersOf, type Outcome } from "../execution/handler.js";
import type { SearchModule } from "../profiles/module.js";
import { type ArgReader, parseInteger } from "../protocol/args.js";
import { refusal, syntaxError } from "../protocol/errors.js";
import { OK, type Reply } from "../protocol/reply.js";
import { defaultQueryOptions, type QueryOptions } from "../search/query/query.js";
import type { SearchIndex } from "../search/search-index.js";
import type { ClusterOperator } from "../execution/cluster/operator.js";

interface Fault {
  readonly command: Bytes;
  readonly key?: Bytes;
  readonly times?: number;
  readonly error?: Bytes;
  readonly delay?: number;
  readonly drop?: "before" | "after";
}

/** What the layer above offers. `reset` and `restore` need a commit to be under way. */
export interface Controls {
  readonly search: SearchModule;
  readonly faults: { add(fault: Fault): void; clear(): void };
  readonly journal: { entries(): Bytes[][]; clear(): void };
  readonly warnings: { readonly all: readonly Record<"code" | "command" | "message", Bytes>[]; clear(): void };
  /** Throws if there are no shards. */
  readonly operator: ClusterOperator;
  setTime(time: number): void;
  advanceTime(milliseconds: number): void;
  reset(): void;
  saveSnapshot(name: Bytes): void;
  restore(name: Bytes): void;
  useTokenizer(name: Bytes, version: number | undefined): void;
  explain(index: SearchIndex, key: Bytes, query: Bytes, options: QueryOptions): Work<Reply>;
}

/** The last argument, which may be missing. */
function optional(args: ArgReader): Bytes | undefined {
  const argument = args.done ? undefined : args.next();
  args.expectEnd();
  return argument;
}

function listOrReset(args: ArgReader, list: () => Reply, owner: { clear(): void }): Reply {
  if (args.done) return list();
  if (!args.accept("RESET")) throw syntaxError();
  args.expectEnd();
  owner.clear();
  return OK;
}

function clock({ keyspace }: CommandContext, args: ArgReader, controls: Controls): Reply {
  const action = args.done ? undefined : args.keyword();
  const amount = action === "SET" || action === "ADVANCE" ? args.integer() : 0;
  args.expectEnd();
  if (action === "FREEZE") keyspace.clock.freeze();
  else if (action === "RESUME") keyspace.clock.resume();
  else if (action === "SET") controls.setTime(amount);
  else if (action === "ADVANCE") controls.advanceTime(amount);
  else if (action !== undefined) throw syntaxError();
  keyspace.tick();
  keyspace.expireDue();
  return keyspace.now;
}

function readFault(args: ArgReader): Fault {
  let fault: Fault = { command: args.next() };
  while (!args.done) {
    const option = args.keyword();
    if (option === "KEY") fault = { ...fault, key: args.next() };
    else if (option === "TIMES") fault = { ...fault, times: args.accept("ALWAYS") ? Infinity : args.integer() };
    else if (option === "ERROR") fault = { ...fault, error: args.next() };
    else if (option === "DELAY") fault = { ...fault, delay: args.integer() };
    else if (option === "DROP" && args.accept("BEFORE")) fault = { ...fault, drop: "before" };
    else if (option === "DROP" && args.accept("AFTER")) fault = { ...fault, drop: "after" };
    else throw syntaxError();
  }
  return fault;
}

function fault(_: CommandContext, args: ArgReader, { faults }: Controls): Reply {
  if (args.remaining === 1 && args.accept("RESET")) faults.clear();
  else faults.add(readFault(args));
  return OK;
}

function backfill(context: CommandContext, args: ArgReader, { search }: Controls): Reply {
  const action = args.keyword();
  if (action !== "HOLD" && action !== "FINISH") throw syntaxError();
  search.defersBackfill = action === "HOLD";
  if (action === "FINISH") for (const index of search.catalog.all) runToEnd(search.catalog.backfillOf(index).run());
  // It is a write only so that no paused query is reading meanwhile.
  context.logAs();
  return OK;
}

function tokenizer(_: CommandContext, args: ArgReader, controls: Controls): Reply {
  const name = args.done ? undefined : args.next();
  const version = args.done ? undefined : args.integer();
  args.expectEnd();
  if (name !== undefined) controls.useTokenizer(name, version);
  const chosen = controls.search.tokenizer;
  return [chosen.name, chosen.version];
}

function snapshot(_: CommandContext, args: ArgReader, controls: Controls): Reply {
  controls.saveSnapshot(optional(args) ?? "");
  return OK;
}

function restore(context: CommandContext, args: ArgReader, controls: Controls): Reply {
  // The snapshot sees to the log itself.
  context.logAs();
  controls.restore(optional(args) ?? "");
  return OK;
}

function reset(context: CommandContext, _: ArgReader, controls: Controls): Reply {
  controls.reset();
  context.logAs(["FLUSHALL"], ...context.keyspace.libraries.flushCommands);
  return OK;
}

function shard(_: CommandContext, args: ArgReader, { operator }: Controls): Reply {
  const index = args.integer();
  if (args.accept("STOP")) operator.stop(index);
  else if (args.accept("START")) operator.start(index);
  else throw syntaxError();
  return OK;
}

function slot(_: CommandContext, args: ArgReader, { operator }: Controls): Reply {
  const number = args.integer();
  if (args.accept("BEGIN")) operator.beginMove(number, args.integer());
  else if (args.accept("MOVE")) operator.move(number, args.integer());
  else throw syntaxError();
  return OK;
}

function readDialect(args: ArgReader): number {
  const dialect = parseInteger(args.next()) ?? 0;
  if (dialect < 1 || dialect > 4) throw refusal("DIALECT must be a number from 1 to 4");
  return dialect;
}

function readQueryOptions(args: ArgReader): QueryOptions {
  const options = defaultQueryOptions();
  while (!args.done) {
    if (args.accept("VERBATIM")) options.verbatim = true;
    else if (args.accept("INORDER")) options.inOrder = true;
    else if (args.accept("SLOP")) options.slop = args.atLeast(0, "SLOP must not be negative");
    else if (args.accept("DIALECT")) options.dialect = readDialect(args);
    else if (!args.accept("PARAMS")) throw syntaxError();
    else for (let left = args.integer(); left > 0; left -= 2) options.parameters.set(args.next(), args.next());
  }
  return options;
}

function why({ keyspace, db }: CommandContext, args: ArgReader, controls: Controls): Outcome {
  keyspace.expireDue();
  const index = controls.search.requireIndex(db, args.next());
  return new LockedWork(controls.explain(index, args.next(), args.next(), readQueryOptions(args)), index.lock, "read");
}

const handlers: HandlersOf<Controls, CommandContext> = {
  "EMULATOR BACKFILL": backfill,
  "EMULATOR CLOCK": clock,
  "EMULATOR FAULT": fault,
  "EMULATOR JOURNAL": (_, args, { journal }) => listOrReset(args, () => journal.entries(), journal),
  "EMULATOR RESET": reset,
  "EMULATOR RESTORE": restore,
  "EMULATOR SHARD": shard,
  "EMULATOR SLOT": slot,
  "EMULATOR SNAPSHOT": snapshot,
  "EMULATOR TOKENIZER": tokenizer,
  "EMULATOR WARNINGS": (_, args, { warnings }) =>
    listOrReset(args, () => warnings.all.map(({ code, command, message }) => [code, command, message]), warnings),
  "EMULATOR WHY": why,
};

export const emulatorFamily = (controls: Controls): Family => family(spec, given(controls, handlers));
