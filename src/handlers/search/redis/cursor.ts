import { type ArgReader, parseInteger } from "../../../protocol/args.js";
import { OK, type Reply } from "../../../protocol/reply.js";
import { invalid } from "../../../profiles/redis/arguments.js";
import { cursorsOf } from "../../../profiles/redis/aggregate/cursors.js";
import { indexNamed } from "../../../profiles/redis/state.js";
import type { SearchContext } from "../context.js";

function readCount(args: ArgReader): number | undefined {
  if (args.remaining < 2) return undefined;
  if (!args.accept("COUNT")) throw invalid(`Unknown argument \`${args.next()}\``);
  const text = args.next();
  const count = parseInteger(text);
  if (count === undefined) throw invalid(`Bad value for COUNT: \`${text}\``);
  return count < 0 ? Infinity : count;
}

export function ftCursor(context: SearchContext, args: ArgReader): Reply {
  const { search, protocol } = context;
  const subcommand = args.keyword();
  indexNamed(context, args.next());
  const cursors = cursorsOf(search);
  const id = args.integer(() => invalid("Bad cursor ID"));
  switch (subcommand) {
    case "READ": {
      const reply = cursors.read(id, protocol, readCount(args));
      search.count("cursor reads");
      return reply;
    }
    case "DEL":
      cursors.delete(id);
      return OK;
    case "GC":
      return cursors.dropIdle();
    default:
      throw invalid("Unknown subcommand");
  }
}
