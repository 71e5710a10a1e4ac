import { adapted, type Handlers } from "../../execution/handler.js";
import type { Keyspace } from "../../keyspace/keyspace.js";
import type { SearchModule } from "../../profiles/module.js";
import type { Caller, Profile } from "../../profiles/profile.js";

export interface SearchContext extends Caller {
  readonly keyspace: Keyspace;
  readonly profile: Profile;
}

export const inModule = (search: SearchModule, profile: Profile, handlers: Handlers<SearchContext>): Handlers =>
  adapted(
    handlers,
    (handler) =>
      ({ keyspace, db, protocol, shuffle }, args) =>
        handler({ keyspace, db, protocol, shuffle, search, profile }, args),
  );
