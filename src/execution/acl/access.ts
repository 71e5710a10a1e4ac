import type { Bytes } from "../../base/bytes.js";
import { parseInteger } from "../../protocol/args.js";
import { CommandError } from "../../protocol/errors.js";
import type { Call, Session } from "../session.js";
import type { DenialLog, Incident } from "./denials.js";
import { type Denial, readsEverything } from "./selector.js";
import { hashPassword, User } from "./user.js";

const wrongPassword = (): CommandError =>
  new CommandError("wrong password", {}, "WRONGPASS invalid username-password pair or user is disabled.");

/** Only ACL DRYRUN, which is for administrators, names the key, channel or database. */
export function explainDenial({ reason, argument }: Denial, user: User, call: Call, detail: "brief" | "full"): Bytes {
  const lacks = `User ${user.name} has no permissions to`;
  if (reason === "command") return `${lacks} run the '${call.command.fullName}' command`;
  if (detail === "brief") return `No permissions to access ${reason === "database" ? reason : `a ${reason}`}`;
  return `${lacks} access ${reason === "database" ? `database ${argument ?? call.argv[0]}` : `the '${argument}' ${reason}`}`;
}

const CHANGED_RULES: Readonly<Record<Denial["reason"], string>> = {
  database: "no permission",
  command: "no permission to execute the command or subcommand",
  key: "no permission to touch the specified keys",
  channel: "no permission to access one of the channels used as arguments",
};

const contextOf = ({ caller, transaction }: Session): Incident["context"] =>
  caller ? "lua" : transaction ? "multi" : "toplevel";

/** Who may log in, and what each may then do. A session without a user, as one of this process is, may do anything. */
export class Access {
  readonly defaultUser = new User("default");
  readonly users = new Map<Bytes, User>([["default", this.defaultUser]]);

  constructor(readonly denials: DenialLog) {}

  /** Whether a client needs no password. */
  get isOpen(): boolean {
    const { enabled, passwords } = this.defaultUser.rights;
    return enabled && passwords === "any";
  }

  /** What `requirepass` does: it gives the default user this one password, or if it is empty, takes any. */
  requirePassword(password: Bytes): void {
    const passwords = password === "" ? "any" : new Set([hashPassword(password)]);
    this.defaultUser.rights = { ...this.defaultUser.rights, passwords };
  }

  isAuthenticated(session: Session): boolean {
    return session.loggedIn || this.isOpen;
  }

  logIn(session: Session, username: Bytes, password: Bytes, command: Bytes): void {
    const user = this.users.get(username);
    if (!user?.accepts(password)) {
      this.denials.add(session, { reason: "auth", context: contextOf(session), object: command, username });
      throw wrongPassword();
    }
    session.user = user;
    session.loggedIn = true;
  }

  /** A client that came while no password was needed stays logged in when one is set. */
  logOut(session: Session): void {
    session.user = this.defaultUser;
    session.loggedIn = this.isOpen;
  }

  /** For whatever shows the data other than by commands: whether this login may read every key of every database. */
  mayReadEverything(username: Bytes, password: Bytes): boolean {
    const user = this.users.get(username);
    return user !== undefined && user.accepts(password) && user.rights.selectors.some(readsEverything);
  }

  /** Asking changes nothing, and is not logged. */
  denialOf({ session, command, argv }: Call, user = session.user): Denial | undefined {
    if (!user || user.isUnrestricted) return undefined;
    const dbIndex = session.transaction?.dbIndex ?? session.dbIndex;
    const databaseCount = session.clustered ? 1 : session.keyspace.settings.databases;
    return user.denialOf({ command, argv, dbIndex, databaseCount });
  }

  /** Logs and throws, if the session's user may not make this call. */
  authorize(call: Call): void {
    const { session, command, argv } = call;
    const { user, transaction } = session;
    if (!user || user.isUnrestricted) return;
    const denial = this.noted(call, user, contextOf(session));
    if (denial) {
      const code = session.caller ? "ERR ACL failure in script:" : "NOPERM";
      throw new CommandError(
        "no permission",
        { reason: denial.reason },
        `${code} ${explainDenial(denial, user, call, "brief")}`,
      );
    }
    if (transaction && command.name === "SELECT" && session.keyspace.databases[parseInteger(argv[1]) ?? -1])
      transaction.dbIndex = Number(argv[1]);
  }

  /** The error for a queued call that its user may no longer make. */
  objectionAtExec(call: Call): Bytes | undefined {
    const { user } = call.session;
    const denial = user && this.noted(call, user, "multi");
    if (!denial) return undefined;
    return (
      "NOPERM ACLs rules changed between the moment the transaction was accumulated and the EXEC call. " +
      `This command is no longer allowed for the following reason: ${CHANGED_RULES[denial.reason]}`
    );
  }

  private noted(call: Call, user: User, context: Incident["context"]): Denial | undefined {
    const denial = this.denialOf(call);
    if (!denial) return undefined;
    const object = denial.argument ?? call.command.fullName;
    this.denials.add(call.session, { reason: denial.reason, context, object, username: user.name });
    return denial;
  }
}
