import { LockedWork, type Work } from "../../base/slices.js";
import type { ArgReader } from "../../protocol/args.js";
import { notEmulated, wrongArity } from "../../protocol/errors.js";
import { errorReply, OK, type Reply, status } from "../../protocol/reply.js";
import type { Backfill } from "../../search/backfill.js";
import type { SearchIndex } from "../../search/search-index.js";
import type { Outcome } from "../../execution/handler.js";
import type { SearchContext } from "./context.js";
import { requireReadable } from "./permissions.js";
import { MEMBERS_UNREACHABLE } from "../../profiles/cluster-view.js";

/** With a shard down the change is made all the same. */
const confirmation = ({ cluster }: SearchContext): Reply =>
  cluster?.isAllUp === false ? errorReply(MEMBERS_UNREACHABLE) : OK;

function* replyAfter(backfill: Backfill, reply: Reply): Work<Reply> {
  yield* backfill.run();
  return reply;
}

export function okAfterBackfill(context: SearchContext, index: SearchIndex): Outcome {
  const { search } = context;
  const reply = confirmation(context);
  const backfill = search.catalog.backfillOf(index);
  return backfill.finished || search.defersBackfill
    ? reply
    : new LockedWork(replyAfter(backfill, reply), index.lock, "write");
}

export function ftCreate(context: SearchContext, args: ArgReader): Outcome {
  const { db, search, profile } = context;
  const schema = profile.parseCreate(context, args, (parsed) => requireReadable(context, parsed));
  return okAfterBackfill(context, search.createIndex(db, schema));
}

export function ftInfo(context: SearchContext, args: ArgReader): Reply {
  context.keyspace.expireDue();
  return context.profile.info(context, args);
}

export function ftDebug(context: SearchContext, args: ArgReader): Reply {
  if (!context.profile.debug) throw notEmulated("FT._DEBUG");
  context.keyspace.expireDue();
  return context.profile.debug(context, args);
}

// The module counts its own arguments, and then spells its commands in upper case.

export function ftList({ db, search, profile, shuffle }: SearchContext, args: ArgReader): Reply {
  if (!args.done) throw (profile.wrongArity ?? wrongArity)("FT._LIST");
  const names = search.catalog.in(db).map((index) => status(index.schema.name));
  return shuffle?.(names) ?? names;
}

export function ftDropIndex(context: SearchContext, args: ArgReader): Reply {
  const { db, search, profile } = context;
  if (args.remaining !== 1) throw (profile.wrongArity ?? wrongArity)("FT.DROPINDEX");
  search.catalog.remove(search.requireIndex(db, args.next()));
  return confirmation(context);
}
