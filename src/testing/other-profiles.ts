import type { Bytes } from "../base/bytes.js";
import { isError } from "../protocol/reply.js";
import { PROFILE_NAMES, type ProfileName } from "../search/profiles/profile.js";
import type { Session } from "../server/session.js";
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
  advise({ db, search }: Session, argv: readonly Bytes[]): Bytes | undefined {
    if (!/^(FT|JSON)\./i.test(argv[0])) return undefined;
    const named = search.catalog.in(db).filter(({ schema }) => argv.includes(schema.name));
    const commands = [["FLUSHALL"], ...named.map(({ schema }) => schema.command), argv];
    const accepts = (profile: ProfileName): boolean => {
      const scratch = this.scratchFor(profile);
      return commands.every((command) => !isError(scratch.run(command)));
    };
    const own = search.profile.name;
    const other = PROFILE_NAMES.find((profile) => profile !== own && accepts(profile));
    // If our own profile accepts it too, what made it fail was the data or a setting.
    if (!other || accepts(own)) return undefined;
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
