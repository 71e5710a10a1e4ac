import { lazy } from "../base/lazy.js";
import type { ProfileName } from "./identity.js";
import type { Profile } from "./profile.js";
import { redisProfile } from "./redis/index.js";
import { valkeyProfile } from "./valkey/index.js";
import { MAIN, RELEASE_1_0, RELEASE_1_1, RELEASE_1_2 } from "./valkey/releases.js";

const PROFILES: Readonly<Record<ProfileName, () => Profile>> = {
  valkey: lazy(() => valkeyProfile(MAIN)),
  "valkey-1.2": lazy(() => valkeyProfile(RELEASE_1_2)),
  "valkey-1.1": lazy(() => valkeyProfile(RELEASE_1_1)),
  "valkey-1.0": lazy(() => valkeyProfile(RELEASE_1_0)),
  redis: lazy(redisProfile),
};

export const profileNamed = (name: ProfileName): Profile => PROFILES[name]();
