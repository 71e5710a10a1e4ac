import type { Bytes } from "../base/bytes.js";
import { errorReply, isError, isList, type Reply } from "../protocol/reply.js";
import type { Answer } from "../execution/session.js";
import type { Session } from "../execution/session.js";
import { misreading } from "./misreading-clients.js";
import { isOfModule, type OtherProfiles } from "./other-profiles.js";
import { nameOf } from "./values.js";
import type { Warnings } from "./warnings.js";
import type { Access } from "../execution/acl/access.js";

const hasModuleFailed = (argv: readonly Bytes[], transaction: Session["transaction"], reply: Reply): boolean =>
  transaction && isList(reply)
    ? transaction.calls.some((call, at) => isError(reply[at]) && isOfModule(call.argv))
    : isError(reply) && isOfModule(argv);

/** Looks at each reply for the warnings that only it can reveal, and under `strict` replaces it with an error. */
export class Reviewer {
  constructor(
    private readonly warnings: Warnings,
    private readonly otherProfiles: OtherProfiles,
    private readonly access: Access,
    private readonly settings: { readonly strict: boolean; readonly defects: string },
  ) {}

  run(session: Session, argv: readonly Bytes[], proceed: () => Answer): Answer {
    const { transaction, lastCommand } = session;
    if (this.settings.strict) this.warnings.follow(session);
    let answer = proceed();
    if (lastCommand?.name === "UNLINK") answer = this.afterUnlink(session, argv, answer);
    if (answer instanceof Promise) return answer.then((reply) => this.review(session, argv, transaction, reply));
    return this.review(session, argv, transaction, answer);
  }

  /** redis-om unlinks its schema's hash and drops the index before it creates one, and knows only an older refusal. */
  private afterUnlink(session: Session, argv: readonly Bytes[], answer: Answer): Answer {
    if (answer instanceof Promise) return answer.then((reply) => this.afterUnlink(session, argv, reply));
    if (nameOf(argv) !== "FT.DROPINDEX" || !isError(answer) || answer.text !== `${argv[1]}: no such index`)
      return answer;
    const advice =
      'Redis 8.0 answers "no such index" here, at which createIndex and dropIndex of redis-om 0.4 throw; ' +
      "create an index of that name first.";
    this.warnings.raise(session, argv, "client-misreads-reply", advice);
    return this.settings.defects === "copy" ? answer : errorReply("Unknown index name");
  }

  private review(session: Session, argv: readonly Bytes[], transaction: Session["transaction"], reply: Reply): Answer {
    const { scratches } = this.otherProfiles;
    if (!scratches.value && hasModuleFailed(argv, transaction, reply))
      return scratches.load().then(() => this.review(session, argv, transaction, reply));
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
      const advice = this.access.isAuthenticated(session) && this.otherProfiles.advise(session.db, argv, reply.text);
      if (advice) this.warnings.raise(session, argv, "needs-other-profile", advice);
    } else if (isList(reply)) {
      const advice = misreading(session, argv);
      if (advice) this.warnings.raise(session, argv, "client-misreads-reply", advice);
    }
  }
}
