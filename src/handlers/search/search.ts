import { LockedWork } from "../../base/slices.js";
import type { ArgReader } from "../../protocol/args.js";
import type { CommandContext, Outcome } from "../../execution/handler.js";

export function ftSearch(context: CommandContext, args: ArgReader): Outcome {
  context.keyspace.expireDue();
  const { index, work } = context.search.profile.prepareSearch(context, args);
  return new LockedWork(work, index.lock, "read");
}
