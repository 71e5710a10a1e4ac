import type { Bytes } from "../base/bytes.js";
import { isError } from "../protocol/reply.js";
import { PROFILE_NAMES, type ProfileName } from "../profiles/profile.js";
import type { Session } from "../execution/session.js";
import { Scratch } from "./scratch.js";

const SERVERS: Readonly<Record<ProfileName, string>> = {
  valkey: "Valkey Search after 1.2",
  "valkey-1.2": "Valkey Search 1.2",
  redis: "Redis",
};

/** Finds out whether a command that has failed was written for another server. */
export class OtherProfiles {
  private readonly scratches = new Map<ProfileName, Scratch>();

  /** The sentence of the warning, if one is due. */
  advise({ db, search }: Session, argv: readonly Bytes[], failure: Bytes): Bytes | undefined {
    if (!/^(FT|JSON)\./i.test(argv[0])) return undefined;
    const named = search.catalog.in(db).filter(({ schema }) => argv.includes(schema.name));
    const commands = [["FLUSHALL"], ...named.map(({ schema }) => schema.command), argv];
    const failureUnder = (profile: ProfileName): Bytes | undefined => {
      const scratch = this.scratchFor(profile);
      return commands.map((command) => scratch.run(command)).find(isError)?.text;
    };
    const own = search.profile.name;
    const other = PROFILE_NAMES.find((profile) => profile !== own && failureUnder(profile) === undefined);
    // Unless our own profile fails in the same way there, the cause was the data or a setting.
    if (!other || failureUnder(own) !== failure) return undefined;
    return (
      `The server of the ${own} profile refuses this command, and ${SERVERS[other]} accepts it; ` +
      `rewrite it, or use --compat ${other} if that is what you deploy.`
    );
  }

  private scratchFor(profile: ProfileName): Scratch {
    let scratch = this.scratches.get(profile);
    if (!scratch) this.scratches.set(profile, (scratch = new Scratch(profile)));
    return scratch;
  }
}
