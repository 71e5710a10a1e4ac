import type { Bytes } from "../base/bytes.js";

const REDACTED = "(redacted)";
const SECRET_SETTING = /^(requirepass|(master|primary)(auth|user)|tls-(client-)?key-file-pass)$/i;

/** Given a command's arguments, whether the one at a position may be a password. */
const SECRETS = new Map<string, (argv: readonly Bytes[], at: number) => boolean>([
  ["auth", () => true],
  [
    "acl",
    (argv, at) =>
      (at > 1 && /^(set|del|get)user$/i.test(argv[1])) || (at > 3 && /^(auth|hello|config|acl)$/i.test(argv[3])),
  ],
  ["config", (argv, at) => /^set$/i.test(argv[1]) && SECRET_SETTING.test(argv[at - 1])],
  ["hello", followsAuth],
  ["migrate", followsAuth],
]);

function followsAuth(argv: readonly Bytes[], at: number): boolean {
  return argv.slice(Math.max(at - 2, 0), at).some((word) => /^auth2?$/i.test(word));
}

function isSecret(argv: readonly Bytes[], at: number): boolean {
  return at > 0 && (SECRETS.get(argv[0].toLowerCase())?.(argv, at) ?? false);
}

/** The command without its passwords, for whatever shows or stores it. One that has none is returned as it is. */
export const redact = (argv: readonly Bytes[]): readonly Bytes[] =>
  SECRETS.has(argv[0].toLowerCase()) ? argv.map((arg, at) => (isSecret(argv, at) ? REDACTED : arg)) : argv;
