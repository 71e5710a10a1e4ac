import { type ArgReader, parseInteger } from "../../../protocol/args.js";
import { OK, type Reply } from "../../../protocol/reply.js";
import { invalid } from "../../../profiles/redis/arguments.js";
import { cursorsOf } from "../../../profiles/redis/aggregate/cursors.js";
import type { SearchContext } from "../context.js";

function readCount(args: ArgReader): number | undefined {
  if (args.remaining < 2) return undefined;
  if (!args.accept("COUNT")) throw invalid(`Unknown argument \`${args.next()}\``);
  const text = args.next();
  const count = parseInteger(text) ?? -1;
  if (count < 0) throw invalid(`Bad value for COUNT: \`${text}\``);
  return count;
}

export function ftCursor({ db, search, protocol }: SearchContext, args: ArgReader): Reply {
  const subcommand = args.keyword();
  const cursors = cursorsOf(search, search.requireIndex(db, args.next()));
  const id = args.integer(() => invalid("Bad cursor ID"));
  switch (subcommand) {
    case "READ":
      return cursors.read(id, protocol, readCount(args));
    case "DEL":
      cursors.delete(id);
      return OK;
    case "GC":
      return cursors.dropIdle();
    default:
      throw invalid("Unknown subcommand");
  }
}
