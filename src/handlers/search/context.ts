import { adapted, type Handlers, type PrefixRights } from "../../execution/handler.js";
import type { Keyspace } from "../../keyspace/keyspace.js";
import type { SearchModule } from "../../profiles/module.js";
import type { Caller, Profile } from "../../profiles/profile.js";
import { runPermitted } from "./permissions.js";

export interface SearchContext extends Caller {
  readonly keyspace: Keyspace;
  readonly profile: Profile;
  readonly user: PrefixRights | undefined;
}

export const inModule = (search: SearchModule, profile: Profile, handlers: Handlers<SearchContext>): Handlers =>
  adapted(handlers, (handler) => ({ keyspace, db, protocol, shuffle, user }, args) => {
    const context = { keyspace, db, protocol, shuffle, user, search, profile };
    return !user || user.isUnrestricted
      ? handler(context, args)
      : runPermitted(() => handler(context, args), context, args.argv);
  });
