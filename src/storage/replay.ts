import { type Bytes, decodeUtf8 } from "../base/bytes.js";
import type { CommitContext } from "../execution/commits.js";
import type { NestedCalls } from "../execution/nested-calls.js";
import type { Sessions } from "../execution/sessions.js";
import type { JsonLimits } from "../json/limits.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { SearchModule } from "../profiles/module.js";
import { CommandError } from "../protocol/errors.js";
import { isError, type Reply } from "../protocol/reply.js";
import type { StoredWrite } from "./dump.js";
import type { Image } from "./image.js";
import type { Database } from "../keyspace/database.js";
import type { Flavor } from "../profiles/identity.js";

/** The time at which to replay a dump: nothing has expired yet, so it comes back exactly as it was taken. */
export const BEFORE_ANY_DEADLINE = 0;

/** A stored command, and the means to run it or another by today's rules. */
export interface Repetition {
  readonly db: Database;
  readonly flavor: Flavor;
  readonly argv: readonly Bytes[];
  readonly run: (argv: readonly Bytes[], flavor: Flavor) => Reply;
}

/** How to repeat the commands of one origin. */
export type Rules = (repetition: Repetition) => Reply;

export const TODAY: Rules = ({ argv, flavor, run }) => run(argv, flavor);

/** Repeats writes that were accepted once. They have had their warnings. */
export class Replayer {
  constructor(
    private readonly keyspace: Keyspace,
    private readonly search: SearchModule,
    private readonly jsonLimits: JsonLimits,
    private readonly sessions: Sessions,
    private readonly nested: NestedCalls,
    private readonly commits: CommitContext,
  ) {}

  /** As one commit at the given time, on a server that has no clients yet. Today's limits do not apply. */
  replay(time: number, writes: Iterable<StoredWrite>, rules = TODAY): void {
    this.keyspace.now = time;
    try {
      this.apply(writes, rules);
    } finally {
      void this.commits.end();
    }
  }

  /** As part of the commit that is under way. Today's limits do not apply. Throws at the first that is refused. */
  apply(writes: Iterable<StoredWrite>, rules = TODAY): void {
    this.quietly(() => this.repeat(writes, "without limits", rules));
  }

  /** Throws if today's limits refuse one of the image's indexes. For an empty server that can be thrown away. */
  rehearse(image: Image): void {
    this.quietly(() => this.repeat(image.definitions, "within limits"));
  }

  /** Replaces all data, as part of the commit that is under way. */
  restore(image: Image): void {
    this.quietly(() => {
      this.repeat([{ db: 0, argv: ["FLUSHALL"] }, ...image.definitions], "without limits");
      image.putKeysInto(this.keyspace, this.search);
    });
  }

  private repeat(writes: Iterable<StoredWrite>, limits: "within limits" | "without limits", rules = TODAY): void {
    const { search, nested } = this;
    const session = this.sessions.openReplaying();
    const run: Repetition["run"] = (argv, flavor) => {
      const sender = flavor === session.flavor ? session : this.sessions.openReplaying(flavor);
      sender.dbIndex = session.dbIndex;
      return nested.repeat(sender, argv);
    };
    for (const { db, argv, tokenizer } of writes) {
      session.dbIndex = this.keyspace.requireDatabase(db).index;
      if (tokenizer) search.tokenizer = search.tokenizers.choose(tokenizer.name, tokenizer.version);
      const command = nested.find(argv)?.name ?? argv[0];
      const repeat = (): Reply => rules({ db: session.db, flavor: session.flavor, argv, run });
      const reply = limits === "without limits" && /^(FT|JSON)\./.test(command) ? this.withoutLimits(repeat) : repeat();
      if (isError(reply))
        throw new CommandError("a stored command was refused", { command, reply: decodeUtf8(reply.text) }, reply.text);
    }
  }

  private quietly(action: () => void): void {
    const { search } = this;
    const { warn, tokenizer, defersBackfill } = search;
    Object.assign(search, { warn: () => {}, defersBackfill: false });
    try {
      action();
    } finally {
      Object.assign(search, { warn, tokenizer, defersBackfill });
    }
  }

  private withoutLimits<T>(run: () => T): T {
    const { limits } = this.search;
    const before = { ...limits };
    for (const name of Object.keys(limits)) if (name.startsWith("max-")) Object.assign(limits, { [name]: Infinity });
    this.jsonLimits.areLifted = true;
    try {
      return run();
    } finally {
      this.jsonLimits.areLifted = false;
      Object.assign(limits, before);
    }
  }
}
