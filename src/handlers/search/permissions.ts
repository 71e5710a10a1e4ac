// An index shows every key under its prefixes, so a user needs access to all of those keys to use it.
import { type Bytes, upperAscii } from "../../base/bytes.js";
import { READ, WRITE } from "../../execution/acl/selector.js";
import type { Outcome, PrefixRights } from "../../execution/handler.js";
import type { Flavor } from "../../profiles/identity.js";
import { CommandError } from "../../protocol/errors.js";
import type { Schema } from "../../search/schema.js";
import type { Caller, Profile } from "../../profiles/profile.js";

interface Asker extends Caller {
  readonly user: PrefixRights | undefined;
  readonly profile: Pick<Profile, "identity" | "anyPrefixSuffices">;
}

const REFUSALS: Readonly<Record<Flavor, string>> = {
  valkey: "The user does not have permission to access the key prefix",
  redis: "NOPERM User does not have the required permissions to query the index",
};
const OLDEST_REFUSAL = "The user doesn't have a permission to execute a command";

const NAME_NO_INDEX = /^_?FT\.(CREATE|_CREATEIFNX|_LIST|CONFIG|DICT.*|SUG.*)$/;
const NAME_IT_SECOND = /^FT\.(ALIASADD|_ALIASADDIFNX|ALIASUPDATE|CURSOR)$/;
/** These change nothing, so Valkey's order can be kept: it refuses their arguments first. */
const VALKEY_READS = /^FT\.(SEARCH|AGGREGATE|INFO)$/;

function requirePrefixes({ user, profile }: Asker, { name, prefixes }: Schema, needed: number): void {
  if (!user) return;
  const isPermitted = profile.anyPrefixSuffices
    ? prefixes.some((prefix) => user.mayUsePrefix(prefix, READ))
    : prefixes.every((prefix) => user.mayUsePrefix(prefix, needed));
  const refusal = profile.anyPrefixSuffices ? OLDEST_REFUSAL : REFUSALS[profile.identity.server];
  if (!isPermitted) throw new CommandError("no permission for the index's keys", { index: name }, refusal);
}

export const requireReadable = (asker: Asker, schema: Schema): void => requirePrefixes(asker, schema, READ);

export function runPermitted(run: () => Outcome, asker: Asker, argv: readonly Bytes[]): Outcome {
  const { db, search, profile } = asker;
  const flavor = profile.identity.server;
  const command = upperAscii(argv[0]);
  const name = NAME_NO_INDEX.test(command) ? undefined : argv.at(NAME_IT_SECOND.test(command) ? 2 : 1);
  const index = name === undefined ? undefined : (search.catalog.find(db, name) ?? search.state?.aliased(db, name));
  const isHarmless = VALKEY_READS.test(command) || (command === "FT.DROPINDEX" && argv.length > 2);
  const early = flavor === "valkey" && isHarmless ? run() : undefined;
  if (index) requirePrefixes(asker, index.schema, flavor === "valkey" && command === "FT.DROPINDEX" ? WRITE : READ);
  return early ?? run();
}
