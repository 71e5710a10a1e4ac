export const PROFILE_NAMES = ["valkey", "valkey-1.2", "valkey-1.1", "valkey-1.0", "redis"] as const;
export type ProfileName = (typeof PROFILE_NAMES)[number];

/** Whose core commands a profile has, for the rules and the wording in which the two servers have parted. */
export type Flavor = "valkey" | "redis";

/** How the server presents itself in HELLO, INFO and MODULE LIST. */
export interface Identity {
  readonly server: Flavor;
  readonly version: string;
  /** INFO's `redis_version`, which Valkey holds at the release it forked from. */
  readonly redisVersion: string;
  readonly modules: readonly { readonly name: string; readonly version: number }[];
}
