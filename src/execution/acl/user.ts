import type * as Crypto from "node:crypto";
import type { Bytes } from "../../base/bytes.js";
import { matchesGlob } from "../../base/glob.js";
import { lazyPackage } from "../../base/lazy.js";
import {
  allowsChannel,
  allowsEveryKey,
  allowsKeys,
  type Denial,
  denialBy,
  READ,
  REASONS,
  type Request,
  type Selector,
} from "./selector.js";

const crypto = lazyPackage<typeof Crypto>("node:crypto");

export const hashPassword = (password: Bytes): Bytes =>
  crypto().createHash("sha256").update(password, "latin1").digest("hex");

/** All that ACL SETUSER can set. */
export interface Rights {
  readonly enabled: boolean;
  /** The hashes of the passwords; "any" takes every password. */
  readonly passwords: ReadonlySet<Bytes> | "any";
  /** Kept only to be shown: every payload of RESTORE is checked. */
  readonly sanitizes: boolean;
  /** The first is the user's own, and the others were given in parentheses. */
  readonly selectors: readonly Selector[];
}

export const DEFAULT_USER_RIGHTS: Rights = {
  enabled: true,
  passwords: "any",
  sanitizes: true,
  selectors: [{ allCommands: true, commands: [], keys: "all", channels: "all", databases: "all" }],
};

const allowsAll = ({ allCommands, commands, keys, channels, databases }: Selector): boolean =>
  allCommands && commands.every(({ allows }) => allows) && [keys, channels, databases].every((some) => some === "all");

/** Sessions hold on to their user, so a change of rights reaches them at once. */
export class User {
  /** If so, none of its commands needs checking. */
  isUnrestricted = true;
  private granted = DEFAULT_USER_RIGHTS;

  constructor(readonly name: Bytes) {}

  get rights(): Rights {
    return this.granted;
  }

  set rights(rights: Rights) {
    this.granted = rights;
    this.isUnrestricted = rights.selectors.some(allowsAll);
  }

  accepts(password: Bytes): boolean {
    const { enabled, passwords } = this.rights;
    // Comparing hashes takes a time that tells nothing of the passwords.
    return enabled && (passwords === "any" || passwords.has(hashPassword(password)));
  }

  /** If every selector refuses, the one that got furthest says why. */
  denialOf(request: Request): Denial | undefined {
    const rank = ({ reason, argument }: Denial): number =>
      REASONS.indexOf(reason) * request.argv.length + (argument === undefined ? 0 : request.argv.indexOf(argument, 1));
    let furthest: Denial | undefined;
    for (const selector of this.rights.selectors) {
      const denial = denialBy(selector, request);
      if (!denial) return undefined;
      if (!furthest || rank(denial) > rank(furthest)) furthest = denial;
    }
    return furthest;
  }

  /** For a command that reads keys which its arguments do not name: one selector must allow it and all of those. */
  mayReadAnyKey(request: Request): boolean {
    return this.rights.selectors.some((selector) => allowsEveryKey(selector, READ) && !denialBy(selector, request));
  }

  /** Whether one pattern covers every key that begins so. */
  mayUsePrefix(prefix: Bytes, needed: number): boolean {
    const covers = (pattern: Bytes): boolean => pattern.endsWith("*") && matchesGlob(pattern, prefix);
    return this.rights.selectors.some((selector) => allowsKeys(selector, needed, covers));
  }

  mayListenTo(channel: Bytes, isPattern: boolean): boolean {
    return this.rights.selectors.some((selector) => allowsChannel(selector, channel, isPattern));
  }
}
