import type { Step } from "../support/recordings.js";

/** A recorded reply that the emulator does not give. The replay fails if one of these begins to agree. */
export interface Deviation {
  profile: string;
  suite: string;
  case: string;
  /** Counted from 0. */
  step: number;
  /** If it differs only from the real reply of a step marked `defect`, and so only when defects are copied. */
  defects?: "copy";
  reason: string;
}

const NO_JSON_MODULE = "The recorded Redis ran without its JSON module, and so refused ON JSON. Redis 8 ships with it.";

const BACKFILL_PENDING =
  "A race with the real server's next tick, 100 ms apart. Before it, the backfill is pending, as recorded here. After " +
  "it, the state is ready, and the keys written meanwhile have had their failures counted twice.";
const BY_ADDRESS = "With SORTBY ignored, the real hits come in the order of their keys' addresses in memory.";

export const DEVIATIONS: Deviation[] = [
  {
    profile: "valkey",
    suite: "connection",
    case: "multi",
    step: 4,
    reason: "Recorded on a development branch of 2025. Valkey 9.1 names the command that a transaction refuses.",
  },
  ...[0, 2, 3, 6, 9, 10, 12, 13, 15].map((number) => ({
    profile: "valkey",
    suite: "uneven-json",
    case: `uneven-json-${number}`,
    step: 48,
    reason: BACKFILL_PENDING,
  })),
  { profile: "valkey", suite: "defects", case: "sort-ignored-json", step: 6, defects: "copy", reason: BY_ADDRESS },
  { profile: "redis", suite: "schema", case: "create-3", step: 0, reason: NO_JSON_MODULE },
  { profile: "redis", suite: "schema", case: "create-4", step: 0, reason: NO_JSON_MODULE },
];

/**
 * Once its search module has seen an index, Valkey 9.1.0 leaves a connection in the database to which it has copied a
 * key; 9.1.2 does not. The suite `rare` was recorded so, and agrees if the replay goes along to that database.
 */
export const strayedTo = ({ send, want }: Step, suite: string) =>
  suite === "rare" && send[0] === "COPY" && send[3] === "DB" && want === 1 ? send[4] : undefined;
