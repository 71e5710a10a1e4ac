import type { Identity, Profile, ProfileName } from "./profile.js";

const identity: Identity = {
  server: "valkey",
  version: "9.0.0",
  redisVersion: "7.2.4",
  modules: [
    { name: "search", version: 0x010201 },
    { name: "json", version: 10002 },
  ],
};

export const profileNamed = (name: ProfileName): Profile => ({ name, identity });
