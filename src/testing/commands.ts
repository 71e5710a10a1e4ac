// EMULATOR: the controls, for tests that have only a connection.
import spec from "../../commands/emulator.json" with { type: "json" };
import type { Bytes } from "../base/bytes.js";
import { runToEnd } from "../base/slices.js";
import type { Family } from "../execution/family.js";
import type { ArgReader } from "../protocol/args.js";
import { refusal, syntaxError } from "../protocol/errors.js";
import { OK, type Reply } from "../protocol/reply.js";
import type { Session } from "../execution/session.js";
import type { Fault } from "./api.js";
import type { Harness } from "./harness.js";
import { Snapshot } from "./snapshot.js";
import { chooseTokenizer } from "./tokenizers.js";
import { why } from "./why.js";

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

function clock(harness: Harness, args: ArgReader): Reply {
  const { keyspace } = harness.server;
  const action = args.done ? undefined : args.keyword();
  const amount = action === "SET" || action === "ADVANCE" ? args.integer() : 0;
  args.expectEnd();
  if (action === "FREEZE") keyspace.clock.freeze();
  else if (action === "RESUME") keyspace.clock.resume();
  else if (action === "SET") harness.setTime(amount);
  else if (action === "ADVANCE") harness.advanceTime(amount);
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

function fault({ faults }: Harness, args: ArgReader): Reply {
  if (args.remaining === 1 && args.accept("RESET")) faults.clear();
  else faults.add(readFault(args));
  return OK;
}

function backfill(session: Session, args: ArgReader): Reply {
  const { search } = session;
  const action = args.keyword();
  if (action !== "HOLD" && action !== "FINISH") throw syntaxError();
  search.defersBackfill = action === "HOLD";
  if (action === "FINISH") for (const index of search.catalog.all) runToEnd(search.catalog.backfillOf(index).run());
  // It is a write only so that no paused query is reading meanwhile.
  session.logAs();
  return OK;
}

function tokenizer({ search }: Session, args: ArgReader): Reply {
  const name = args.done ? undefined : args.next();
  const version = args.done ? undefined : args.integer();
  args.expectEnd();
  if (name !== undefined) search.tokenizer = chooseTokenizer(search, name, version);
  return [search.tokenizer.name, search.tokenizer.version];
}

function snapshot({ server, snapshots }: Harness, args: ArgReader): Reply {
  snapshots.set(optional(args) ?? "", new Snapshot(server));
  return OK;
}

function restore(harness: Harness, args: ArgReader): Reply {
  const saved = harness.snapshots.get(optional(args) ?? "");
  if (!saved) throw refusal("no such snapshot");
  harness.restore(saved);
  return OK;
}

export const emulatorFamily = (harness: Harness): Family<Session> => ({
  spec,
  handlers: {
    "EMULATOR BACKFILL": backfill,
    "EMULATOR CLOCK": (_, args) => clock(harness, args),
    "EMULATOR FAULT": (_, args) => fault(harness, args),
    "EMULATOR JOURNAL": (_, args) => listOrReset(args, () => harness.journal.entries(), harness.journal),
    "EMULATOR RESET": (session) => {
      harness.reset();
      session.logAs(["FLUSHALL"]);
      return OK;
    },
    "EMULATOR RESTORE": (session, args) => {
      // The snapshot sees to the log itself.
      session.logAs();
      return restore(harness, args);
    },
    "EMULATOR SNAPSHOT": (_, args) => snapshot(harness, args),
    "EMULATOR TOKENIZER": tokenizer,
    "EMULATOR WARNINGS": (_, args) => {
      const { warnings } = harness;
      return listOrReset(
        args,
        () => warnings.all.map(({ code, command, message }) => [code, command, message]),
        warnings,
      );
    },
    "EMULATOR WHY": why,
  },
});
