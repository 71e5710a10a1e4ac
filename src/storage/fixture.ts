import { type Bytes, decodeUtf8, upperAscii } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import { refusal } from "../protocol/errors.js";
import { isError, type Reply } from "../protocol/reply.js";
import { admit } from "../execution/admission.js";
import type { Hold } from "../execution/commits.js";
import { Server } from "../server/server.js";
import type { Session } from "../execution/session.js";
import { whenUnread } from "../execution/write-gate.js";
import { Dump } from "./dump.js";
import { type FixtureCommand, readFixture } from "./fixture-file.js";
import { Progress } from "./progress.js";
import { BEFORE_ANY_DEADLINE, replay } from "./replay.js";

/** A fixture is one transaction as it is, and is stored like any other. */
const NEEDLESS = /^(MULTI|EXEC|SAVE|BGSAVE|BGREWRITEAOF|QUIT)$/;
const OUT_OF_PLACE = /^(DISCARD|WATCH|MONITOR|[PS]?SUBSCRIBE|SHUTDOWN|EMULATOR)$/;
const DECIDES_WHAT_IS_ACCEPTED = /^(compat|cluster-enabled|databases|search\..*)$/;
/** Text copied from a page or a word processor brings these, and they look like what was meant. */
const LOOKS_LIKE_SYNTAX = /[\xa0\u2018\u2019\u201c\u201d]/;

interface Fixture {
  readonly file: string;
  readonly commands: readonly FixtureCommand[];
}

/** Runs a file of commands as one commit. If any of them fails, the server is left as it was. */
export async function loadFixture(server: Server, file: string): Promise<void> {
  const fixture = { file, commands: await readFixture(file) };
  const session = server.openSession();
  const argv = ["EXEC"];
  await whenUnread({ session, command: server.commands.resolve(argv), argv }, () => {
    rehearse(server, fixture);
    return commit(session, fixture, { rehearsed: true });
  });
}

/** Loads a server that is yet to start. That needs no rehearsal: if this fails, so does the start. */
export async function seedFromFixture(server: Server, file: string): Promise<void> {
  const commands = await readFixture(file);
  // The data folder is written only once the start has succeeded, and reports its own failures.
  commit(server.openSession(), { file, commands }, { rehearsed: false })?.catch(() => {});
  server.log.notice("Loaded the fixture", { file, commands: commands.length });
}

/** Commands cannot be undone, so they are tried on a copy first. */
function rehearse(server: Server, fixture: Fixture): void {
  const { config, keyspace } = server;
  const names = config.names.filter((name) => DECIDES_WHAT_IS_ACCEPTED.test(name));
  const copy = new Server({ directives: names.map((name) => ({ name, value: config.find(name)?.get() ?? "" })) });
  const writes = Array.from(new Dump(server).writes(), ({ db, argv }) => ({ db, argv }));
  replay(copy, BEFORE_ANY_DEADLINE, writes);
  copy.keyspace.clock.set(keyspace.clock.now());
  try {
    void commit(copy.openSession(), fixture, { rehearsed: false });
  } finally {
    copy.search.close();
  }
}

function commit(session: Session, { file, commands }: Fixture, { rehearsed }: { rehearsed: boolean }): Hold {
  const { commits } = session.server;
  const progress = new Progress("Loading the fixture", commands.length);
  let hold: Hold;
  commits.begin();
  try {
    for (const [done, { line, argv }] of commands.entries()) {
      const reply = run(session, argv, rehearsed);
      if (isError(reply)) throw failure(file, { line, argv }, reply.text);
      progress.show(done);
    }
  } finally {
    progress.clear();
    hold = commits.end();
    // After a failure nobody waits for it.
    hold?.catch(() => {});
  }
  return hold;
}

function run(session: Session, argv: readonly Bytes[], admitted: boolean): Reply {
  const { commands, dispatcher } = session.server;
  const name = upperAscii(argv[0]);
  if (NEEDLESS.test(name)) return null;
  try {
    if (OUT_OF_PLACE.test(name)) throw refusal(`${name} has no place in a fixture`);
    const call = { session, command: commands.resolve(argv), argv };
    if (!admitted) admit(call);
    return dispatcher.runNested(call);
  } catch (error) {
    return dispatcher.replyTo(error);
  }
}

function failure(file: string, { line, argv }: FixtureCommand, reply: Bytes): StructuredError {
  const misleads = argv.some((arg) => LOOKS_LIKE_SYNTAX.test(decodeUtf8(arg)));
  const hint = misleads && { hint: "no-break spaces and curly quotes do not separate or quote arguments" };
  return new StructuredError("a command of the fixture failed", { file, line, cause: decodeUtf8(reply), ...hint });
}
