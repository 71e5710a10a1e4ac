import type { Bytes } from "../base/bytes.js";
import type { Reply } from "../protocol/reply.js";
import type { ProfileName } from "../profiles/profile.js";
import { Server } from "../server/server.js";
import type { Session } from "../execution/session.js";

/** Runs a command to its end, as part of the commit that is under way. */
export function runNested(session: Session, argv: readonly Bytes[]): Reply {
  const { commands, dispatcher } = session.server;
  try {
    return dispatcher.runNested({ session, command: commands.resolve(argv), argv });
  } catch (error) {
    return dispatcher.replyTo(error);
  }
}

/** A server on which to try commands out. It has no socket, timer or file, so it needs no closing. */
export class Scratch {
  readonly server: Server;
  readonly session: Session;

  constructor(profile: ProfileName) {
    this.server = new Server({ directives: [{ name: "compat", value: profile }] });
    this.session = this.server.openSession();
  }

  run(argv: readonly Bytes[]): Reply {
    const { commits } = this.server;
    commits.begin();
    const reply = runNested(this.session, argv);
    void commits.end();
    return reply;
  }
}
