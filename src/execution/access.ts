import type * as Crypto from "node:crypto";
import { type Bytes, toBuffer } from "../base/bytes.js";
import { lazyPackage } from "../base/lazy.js";
import { CommandError } from "../protocol/errors.js";
import type { Session } from "./session.js";

const crypto = lazyPackage<typeof Crypto>("node:crypto");

const digest = (secret: Bytes): Buffer => crypto().createHash("sha256").update(toBuffer(secret)).digest();

const wrongPassword = (): CommandError =>
  new CommandError("wrong password", {}, "WRONGPASS invalid username-password pair or user is disabled.");

/** Who may send commands. */
export class Access {
  constructor(private readonly settings: { readonly requirepass: Bytes }) {}

  /** Whether a client needs no password. */
  get isOpen(): boolean {
    return this.settings.requirepass === "";
  }

  isAuthenticated(session: Session): boolean {
    return session.loggedIn || this.isOpen;
  }

  /** Without `requirepass`, the default user takes any password. */
  logIn(session: Session, user: Bytes, password: Bytes): void {
    const matches = this.isOpen || crypto().timingSafeEqual(digest(password), digest(this.settings.requirepass));
    if (user !== "default" || !matches) throw wrongPassword();
    session.loggedIn = true;
  }

  /** A client that came while no password was needed stays logged in when one is set. */
  logOut(session: Session): void {
    session.loggedIn = this.isOpen;
  }
}
