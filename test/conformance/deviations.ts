/** A recorded reply that the emulator does not give. The replay fails if one of these begins to agree. */
export interface Deviation {
  profile: string;
  suite: string;
  case: string;
  /** Counted from 0. */
  step: number;
  reason: string;
}

const NO_JSON_MODULE = "The recorded Redis ran without its JSON module, and so refused ON JSON. Redis 8 ships with it.";

export const DEVIATIONS: Deviation[] = [
  { profile: "redis", suite: "schema", case: "create-3", step: 0, reason: NO_JSON_MODULE },
  { profile: "redis", suite: "schema", case: "create-4", step: 0, reason: NO_JSON_MODULE },
];
