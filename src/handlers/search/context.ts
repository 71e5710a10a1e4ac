import { adapted, type Handlers, type PrefixRights } from "../../execution/handler.js";
import type { Keyspace } from "../../keyspace/keyspace.js";
import type { SearchModule } from "../../profiles/module.js";
import type { Caller, Profile } from "../../profiles/profile.js";
import { runPermitted } from "./permissions.js";
import type { Shard } from "../../execution/cluster/topology.js";
import type { ClusterView } from "../../profiles/cluster-view.js";

export interface SearchContext extends Caller {
  readonly keyspace: Keyspace;
  readonly profile: Profile;
  readonly user: PrefixRights | undefined;
}

const viewFrom = (shard: Shard, isNested: boolean): ClusterView => ({
  cannotWait: isNested,
  isAllUp: shard.topology.isAllUp,
  local: shard,
  nodes: shard.topology.shards,
});

export const inModule = (search: SearchModule, profile: Profile, handlers: Handlers<SearchContext>): Handlers =>
  adapted(handlers, (handler) => ({ keyspace, db, protocol, shuffle, user, shard, isNested }, args) => {
    const context = {
      keyspace,
      db,
      protocol,
      shuffle,
      user,
      search,
      profile,
      cluster: shard && viewFrom(shard, isNested),
    };
    return !user || user.isUnrestricted
      ? handler(context, args)
      : runPermitted(() => handler(context, args), context, args.argv);
  });
