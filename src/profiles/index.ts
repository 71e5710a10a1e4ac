import { lazy } from "../base/lazy.js";
import type { ProfileName } from "./identity.js";
import type { Profile } from "./profile.js";
import { valkeyProfile } from "./valkey/index.js";
import { MAIN, RELEASE_1_0, RELEASE_1_1, RELEASE_1_2 } from "./valkey/releases.js";
import { late, loaded } from "../base/late.js";

const redis = late(() => import("./redis/index.js"));

const PROFILES: Readonly<Record<ProfileName, () => Profile>> = {
  valkey: lazy(() => valkeyProfile(MAIN)),
  "valkey-1.2": lazy(() => valkeyProfile(RELEASE_1_2)),
  "valkey-1.1": lazy(() => valkeyProfile(RELEASE_1_1)),
  "valkey-1.0": lazy(() => valkeyProfile(RELEASE_1_0)),
  redis: lazy(() => loaded(redis).redisProfile()),
};

/** To be awaited before a server of that profile is made. */
export async function loadProfile(name: string): Promise<void> {
  if (name.toLowerCase() === "redis") await redis.load();
}

export const profileNamed = (name: ProfileName): Profile => PROFILES[name]();
