import { LockedWork, type Work } from "../../base/slices.js";
import type { ArgReader } from "../../protocol/args.js";
import { wrongArity } from "../../protocol/errors.js";
import { OK, type Reply, status } from "../../protocol/reply.js";
import type { Backfill } from "../../search/backfill.js";
import type { SearchIndex } from "../../search/search-index.js";
import type { Outcome } from "../../execution/handler.js";
import type { SearchContext } from "./context.js";
import { permittedToCreate } from "./permissions.js";

function* okAfter(backfill: Backfill): Work<Reply> {
  yield* backfill.run();
  return OK;
}

export function okAfterBackfill({ search }: SearchContext, index: SearchIndex): Outcome {
  const backfill = search.catalog.backfillOf(index);
  return backfill.finished || search.defersBackfill ? OK : new LockedWork(okAfter(backfill), index.lock, "write");
}

export function ftCreate(context: SearchContext, args: ArgReader): Outcome {
  const { db, search } = context;
  return okAfterBackfill(
    context,
    search.createIndex(db, permittedToCreate(context, context.profile.parseCreate(context, args))),
  );
}

export function ftInfo(context: SearchContext, args: ArgReader): Reply {
  context.keyspace.expireDue();
  return context.profile.info(context, args);
}

// The module counts its own arguments, and then spells its commands in upper case.

export function ftList({ db, search, shuffle }: SearchContext, args: ArgReader): Reply {
  if (!args.done) throw wrongArity("FT._LIST");
  const names = search.catalog.in(db).map((index) => status(index.schema.name));
  return shuffle?.(names) ?? names;
}

export function ftDropIndex({ db, search }: SearchContext, args: ArgReader): Reply {
  if (args.remaining !== 1) throw wrongArity("FT.DROPINDEX");
  search.catalog.remove(search.requireIndex(db, args.next()));
  return OK;
}
