import type { Bytes } from "../base/bytes.js";
import { isError, type Reply } from "../protocol/reply.js";
import { PROFILE_NAMES, type ProfileName } from "../profiles/identity.js";
import type { Database } from "../keyspace/database.js";
import type { Catalog } from "../search/catalog.js";
import { Server } from "../server/server.js";
import { prepared } from "../server/core.js";
import { late, loaded } from "../base/late.js";

const SERVERS: Readonly<Record<ProfileName, string>> = {
  valkey: "Valkey Search after 1.2",
  "valkey-1.2": "Valkey Search 1.2",
  "valkey-1.1": "Valkey Search 1.1",
  "valkey-1.0": "Valkey Search 1.0",
  redis: "Redis",
};

const OLDEST_FIRST: readonly ProfileName[] = ["valkey-1.0", "valkey-1.1", "valkey-1.2", "valkey"];

/** The likeliest first: the next releases of one's own server, then the servers that most people write for. */
function othersThan(own: ProfileName): ProfileName[] {
  const later = OLDEST_FIRST.includes(own) ? OLDEST_FIRST.slice(OLDEST_FIRST.indexOf(own)) : [];
  const all = new Set<ProfileName>([...later, "valkey", "valkey-1.2", "redis", ...PROFILE_NAMES]);
  return [...all].filter((profile) => profile !== own);
}

interface Refusal {
  readonly text: Bytes;
  readonly isOfIndex: boolean;
}

/** Runs commands on an empty server of its own. */
type Scratch = (argv: readonly Bytes[]) => Reply;

async function openScratch(profile: ProfileName): Promise<Scratch> {
  const { sessions, nested, commits } = new Server({
    directives: await prepared([{ name: "compat", value: profile }]),
  });
  await nested.prepare();
  const session = sessions.openDirect();
  return (argv) => {
    commits.begin();
    const reply = nested.repeat(session, argv);
    void commits.end();
    return reply;
  };
}

export const isOfModule = (argv: readonly Bytes[]): boolean => /^(FT|JSON)\./i.test(argv[0]);

/** Finds out whether a command that has failed was written for another server. */
export class OtherProfiles {
  /** They have to be loaded before anything is asked. */
  readonly scratches = late(async () => {
    const opened = await Promise.all(PROFILE_NAMES.map(async (profile) => [profile, await openScratch(profile)]));
    return Object.fromEntries(opened) as Record<ProfileName, Scratch>;
  });

  constructor(
    private readonly own: ProfileName,
    private readonly catalog: Catalog,
  ) {}

  /** The sentence of the warning, if one is due. */
  advise(db: Database, argv: readonly Bytes[], failure: Bytes): Bytes | undefined {
    if (!isOfModule(argv)) return undefined;
    const failureUnder = (profile: ProfileName): Bytes | undefined => this.refusalUnder(profile, db, argv)?.text;
    const { own } = this;
    const other = othersThan(own).find((profile) => failureUnder(profile) === undefined);
    // Unless our own profile fails in the same way there, the cause was the data or a setting.
    if (!other || failureUnder(own) !== failure) return undefined;
    return (
      `The server of the ${own} profile refuses this command, and ${SERVERS[other]} accepts it; ` +
      `rewrite it, or use --compat ${other} if that is what you deploy.`
    );
  }

  /** What a profile has against the command, or against the FT.CREATE of an index that it names. */
  refusalUnder(profile: ProfileName, db: Database, argv: readonly Bytes[]): Refusal | undefined {
    const named = this.catalog.in(db).filter(({ schema }) => argv.includes(schema.name));
    const scratch = loaded(this.scratches)[profile];
    for (const command of [["FLUSHALL"], ...named.map(({ schema }) => schema.command), argv]) {
      const reply = scratch(command);
      if (isError(reply)) return { text: reply.text, isOfIndex: command !== argv };
    }
    return undefined;
  }
}
