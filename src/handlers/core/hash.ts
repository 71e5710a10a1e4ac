import { Hash } from "../../keyspace/hash.js";
import type { ArgReader } from "../../protocol/args.js";
import { wrongArity } from "../../protocol/errors.js";
import type { Reply } from "../../protocol/reply.js";
import type { CommandContext, Handlers } from "../handler.js";

function hset({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  if (args.remaining % 2 !== 0) throw wrongArity("hset");
  let hash = db.getAs(key, Hash);
  if (!hash) db.set(key, (hash = new Hash()));
  let added = 0;
  while (!args.done) if (hash.set(args.next(), args.next())) added++;
  db.changed(key, "hash", "hset");
  return added;
}

export const hashHandlers: Handlers = { HSET: hset };
