import type { Profile, ProfileName } from "./profile.js";
import { redisProfile } from "./redis/index.js";
import { valkeyProfile } from "./valkey/index.js";
import { MAIN, RELEASE_1_2 } from "./valkey/releases.js";

const PROFILES: Readonly<Record<ProfileName, Profile>> = {
  valkey: valkeyProfile(MAIN),
  "valkey-1.2": valkeyProfile(RELEASE_1_2),
  redis: redisProfile,
};

export const profileNamed = (name: ProfileName): Profile => PROFILES[name];
