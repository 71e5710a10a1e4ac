import type { Bytes } from "../../base/bytes.js";
import type { CommandContext, Handlers } from "../../execution/handler.js";
import { estimate, REGISTERS } from "../../keyspace/hyperloglog/estimate.js";
import { EMPTY_HYPERLOGLOG, HyperLogLog, isHyperLogLog } from "../../keyspace/hyperloglog/hyperloglog.js";
import type { Run } from "../../keyspace/hyperloglog/sparse.js";
import { EditableString, type StringValue } from "../../keyspace/string.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, notEmulated, refusal } from "../../protocol/errors.js";
import { OK, type Reply, status } from "../../protocol/reply.js";

function checked(string: StringValue | undefined): StringValue | undefined {
  if (string === undefined || isHyperLogLog(string)) return string;
  throw new CommandError("not a HyperLogLog", {}, "WRONGTYPE Key is not a valid HyperLogLog string value.");
}

/** To be written to. A missing key is created. */
function open({ db, keyspace }: CommandContext, key: Bytes): HyperLogLog {
  if (!checked(db.getString(key))) db.set(key, EMPTY_HYPERLOGLOG);
  return new HyperLogLog(db.getEditable(key, 0), keyspace.settings["hll-sparse-max-bytes"]);
}

function unionOf({ db }: CommandContext, keys: readonly Bytes[]): { registers: Uint8Array; anyIsDense: boolean } {
  const union = { registers: new Uint8Array(REGISTERS), anyIsDense: false };
  const seen = new Set<Bytes>();
  for (const key of keys) {
    const string = checked(db.readString(key));
    if (!string || seen.has(key)) continue;
    seen.add(key);
    const log = new HyperLogLog(typeof string === "string" ? EditableString.of(string) : string, Infinity);
    log.registers(union.registers);
    union.anyIsDense ||= log.isDense;
  }
  return union;
}

function pfadd(context: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const isNew = !context.db.has(key);
  const log = open(context, key);
  if (!log.add(args.rest()) && !isNew) return 0;
  log.forgetCount();
  context.db.changed(key, "string", "pfadd");
  return 1;
}

function pfcount(context: CommandContext, args: ArgReader): Reply {
  if (args.remaining > 1) return BigInt.asIntN(64, estimate(unionOf(context, args.rest()).registers));
  const key = args.next();
  if (!checked(context.db.readString(key))) return 0;
  const log = open(context, key);
  if (log.knownCount !== undefined) return log.knownCount;
  const count = log.recount();
  context.db.changed(key, "silent", "pfcount");
  return BigInt.asIntN(64, count);
}

function pfmerge(context: CommandContext, args: ArgReader): Reply {
  const keys = args.rest();
  const { registers, anyIsDense } = unionOf(context, keys);
  const log = open(context, keys[0]);
  if (anyIsDense) log.makeDense();
  log.absorb(registers);
  log.forgetCount();
  context.db.changed(keys[0], "string", "pfadd");
  return OK;
}

const describeRun = ({ value, length, size }: Run): Bytes =>
  value > 0 ? `v:${value},${length}` : `${size > 1 ? "Z" : "z"}:${length}`;

function pfdebug(context: CommandContext, args: ArgReader): Reply {
  const [action, key] = [args.keyword(), args.next()];
  if (action === "SIMD") throw notEmulated("PFDEBUG SIMD");
  if (!context.db.has(key)) throw refusal("The specified key does not exist");
  const log = open(context, key);
  const wasDense = log.isDense;
  switch (action) {
    case "ENCODING":
      return status(wasDense ? "dense" : "sparse");
    case "DECODE":
      if (wasDense) throw refusal("HLL encoding is not sparse");
      return Array.from(log.runs, describeRun).join(" ");
    case "GETREG":
    case "TODENSE":
      log.makeDense();
      if (!wasDense) context.db.changedQuietly(key);
      return action === "GETREG" ? Array.from(log.registers()) : Number(!wasDense);
    default:
      throw new CommandError("unknown subcommand", { action }, `ERR Unknown PFDEBUG subcommand '${args.argv[1]}'`);
  }
}

export const hyperLogLogHandlers: Handlers = { PFADD: pfadd, PFCOUNT: pfcount, PFMERGE: pfmerge, PFDEBUG: pfdebug };
