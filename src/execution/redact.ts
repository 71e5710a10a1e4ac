import type { Bytes } from "../base/bytes.js";

const REDACTED = "(redacted)";
const SECRET_SETTING = /^(requirepass|masterauth|primaryauth|tls-(client-)?key-file-pass)$/i;

/** Given a command's arguments, whether the one at a position may be a password. */
const SECRETS = new Map<string, (argv: readonly Bytes[], at: number) => boolean>([
  ["auth", () => true],
  ["acl", (argv, at) => at > 2 && /^setuser$/i.test(argv[1])],
  ["config", (argv, at) => /^set$/i.test(argv[1]) && SECRET_SETTING.test(argv[at - 1])],
  ["hello", followsAuth],
  ["migrate", followsAuth],
]);

function followsAuth(argv: readonly Bytes[], at: number): boolean {
  return argv.slice(Math.max(at - 2, 0), at).some((word) => /^auth2?$/i.test(word));
}

/** The command without its passwords, for whatever shows or stores it. One that has none is returned as it is. */
export function redact(argv: readonly Bytes[]): readonly Bytes[] {
  const isSecret = SECRETS.get(argv[0].toLowerCase());
  return isSecret ? argv.map((arg, at) => (at > 0 && isSecret(argv, at) ? REDACTED : arg)) : argv;
}
