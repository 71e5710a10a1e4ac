import type { Bytes } from "../base/bytes.js";
import { errorReply, isError, isList, type Reply } from "../protocol/reply.js";
import type { Answer } from "../server/dispatcher.js";
import type { Session } from "../server/session.js";
import { misreading } from "./misreading-clients.js";
import { OtherProfiles } from "./other-profiles.js";
import type { Warnings } from "./warnings.js";

/** Looks at each reply for the warnings that only it can reveal, and under `strict` replaces it with an error. */
export class Reviewer {
  private readonly otherProfiles = new OtherProfiles();

  constructor(private readonly warnings: Warnings) {}

  run(session: Session, argv: readonly Bytes[], proceed: () => Answer): Answer {
    const { transaction } = session;
    if (session.server.settings.strict) this.warnings.follow(session);
    const answer = proceed();
    if (answer instanceof Promise) return answer.then((reply) => this.review(session, argv, transaction, reply));
    return this.review(session, argv, transaction, answer);
  }

  private review(session: Session, argv: readonly Bytes[], transaction: Session["transaction"], reply: Reply): Reply {
    // With a transaction open, only EXEC answers with a list.
    if (transaction && isList(reply))
      for (const [at, call] of transaction.calls.entries()) this.inspect(session, call.argv, reply[at]);
    else if (!transaction || isError(reply)) this.inspect(session, argv, reply);

    const warning = this.warnings.stopFollowing(session);
    if (!warning) return reply;
    const strict = `strict mode, ${warning.code}: ${warning.message}`;
    return errorReply(isError(reply) ? `${reply.text} (${strict})` : `ERR ${strict}`);
  }

  private inspect(session: Session, argv: readonly Bytes[], reply: Reply): void {
    if (isError(reply)) {
      const advice = session.authenticated && this.otherProfiles.advise(session, argv, reply.text);
      if (advice) this.warnings.raise(session, argv, "needs-other-profile", advice);
    } else if (isList(reply)) {
      const advice = misreading(session, argv);
      if (advice) this.warnings.raise(session, argv, "client-misreads-reply", advice);
    }
  }
}
