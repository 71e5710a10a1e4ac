import { type Bytes, decodeUtf8, upperAscii } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import type { CommitContext, Hold } from "../execution/commits.js";
import type { NestedCalls } from "../execution/nested-calls.js";
import type { Session } from "../execution/session.js";
import type { Sessions } from "../execution/sessions.js";
import { errorReply, isError, type Reply } from "../protocol/reply.js";
import type { FixtureCommand } from "./fixture-file.js";
import { Progress } from "./progress.js";

/** A fixture is one transaction as it is, and is stored like any other. */
const NEEDLESS = /^(MULTI|EXEC|SAVE|BGSAVE|BGREWRITEAOF|QUIT)$/;
const OUT_OF_PLACE = /^(DISCARD|WATCH|MONITOR|[PS]?SUBSCRIBE|SHUTDOWN|EMULATOR)$/;
/** Text copied from a page or a word processor brings these, and they look like what was meant. */
const LOOKS_LIKE_SYNTAX = /[\xa0\u2018\u2019\u201c\u201d]/;

export interface Fixture {
  readonly file: string;
  readonly commands: readonly FixtureCommand[];
}

/** Runs a file's commands as one commit, and throws at the first that fails. Those before it keep their effect. */
export class FixtureRunner {
  constructor(
    private readonly sessions: Sessions,
    private readonly nested: NestedCalls,
    private readonly commits: CommitContext,
  ) {}

  /** What has been `rehearsed` is not refused now, half way, for want of memory. */
  commit({ file, commands }: Fixture, { rehearsed }: { rehearsed: boolean }): Hold {
    const session = this.sessions.openDirect();
    const progress = new Progress("Loading the fixture", commands.length);
    try {
      return this.commits.commit(() => {
        for (const [done, { line, argv }] of commands.entries()) {
          const reply = this.run(session, argv, rehearsed);
          if (isError(reply)) throw failure(file, { line, argv }, reply.text);
          progress.show(done);
        }
      });
    } finally {
      progress.clear();
    }
  }

  private run(session: Session, argv: readonly Bytes[], rehearsed: boolean): Reply {
    const name = upperAscii(argv[0]);
    if (NEEDLESS.test(name)) return null;
    if (OUT_OF_PLACE.test(name)) return errorReply(`ERR ${name} has no place in a fixture`);
    return rehearsed ? this.nested.repeat(session, argv) : this.nested.run(session, argv);
  }
}

function failure(file: string, { line, argv }: FixtureCommand, reply: Bytes): StructuredError {
  const misleads = argv.some((arg) => LOOKS_LIKE_SYNTAX.test(decodeUtf8(arg)));
  const hint = misleads && { hint: "no-break spaces and curly quotes do not separate or quote arguments" };
  return new StructuredError("a command of the fixture failed", { file, line, cause: decodeUtf8(reply), ...hint });
}
