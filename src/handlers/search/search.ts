import { LockedWork } from "../../base/slices.js";
import type { ArgReader } from "../../protocol/args.js";
import type { Outcome } from "../../execution/handler.js";
import type { SearchContext } from "./context.js";

export function ftSearch(context: SearchContext, args: ArgReader): Outcome {
  context.keyspace.expireDue();
  const { index, work } = context.profile.prepareSearch(context, args);
  return new LockedWork(work, index.lock, "read");
}
