import type { Bytes } from "../../base/bytes.js";
import type { CommandContext, Handlers } from "../../execution/handler.js";
import type { Value } from "../../keyspace/value.js";
import { type ArgReader, parseInteger } from "../../protocol/args.js";
import { CommandError, notAnInteger, refusal, syntaxError } from "../../protocol/errors.js";
import { OK, type Reply } from "../../protocol/reply.js";
import { Malformed } from "../../rdb/errors.js";
import type { Lineage } from "../../rdb/format.js";
import { dumpValue, restoreValue } from "../../rdb/payload.js";
import { Foreign } from "../../rdb/read-value.js";
import { unseal } from "../../rdb/seal.js";
import { modulesOf } from "../module-types.js";

const HIGHEST_FREQUENCY = 255;

interface RestoreOptions {
  replaces?: boolean;
  isAbsolute?: boolean;
  /** IDLETIME or FREQ. Nothing is evicted here, so they are only checked. */
  usage?: Bytes;
}

function parseOptions(args: ArgReader): RestoreOptions {
  const options: RestoreOptions = {};
  while (!args.done) {
    const keyword = args.keyword();
    if (keyword === "REPLACE") options.replaces = true;
    else if (keyword === "ABSTTL") options.isAbsolute = true;
    else if (keyword !== "IDLETIME" && keyword !== "FREQ") throw syntaxError();
    else if ((options.usage ??= keyword) !== keyword) throw syntaxError();
    else checkUsage(keyword, args.integer());
  }
  return options;
}

function checkUsage(keyword: Bytes, value: number): void {
  if (keyword === "IDLETIME" && value < 0) throw refusal("Invalid IDLETIME value, must be >= 0");
  if (keyword === "FREQ" && (value < 0 || value > HIGHEST_FREQUENCY))
    throw refusal("Invalid FREQ value, must be >= 0 and <= 255");
}

function decode(payload: Bytes, lineage: Lineage): Value {
  const body = unseal(payload, lineage);
  if (!body) throw refusal("DUMP payload version or checksum are wrong");
  try {
    const value = restoreValue(body, lineage, modulesOf(lineage));
    if (value !== undefined && !(value instanceof Foreign)) return value;
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
  }
  throw refusal("Bad data format");
}

function dump({ db, flavor }: CommandContext, args: ArgReader): Reply {
  const value = db.get(args.next());
  return value === undefined ? null : dumpValue(value, flavor);
}

function restore({ db, keyspace, flavor }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const [ttlText, payload] = args.take(2);
  const { replaces, isAbsolute } = parseOptions(args);
  if (db.has(key) && !replaces) throw new CommandError("key exists", {}, "BUSYKEY Target key name already exists.");
  const ttl = parseInteger(ttlText);
  if (ttl === undefined) throw notAnInteger();
  if (ttl < 0) throw refusal("Invalid TTL value, must be >= 0");
  const value = decode(payload, flavor);

  const expiresAt = ttl === 0 ? undefined : isAbsolute ? ttl : keyspace.now + ttl;
  if (expiresAt !== undefined && expiresAt <= keyspace.now) db.remove(key);
  else {
    db.delete(key);
    db.replace(key, value, expiresAt);
    db.changed(key, "generic", "restore");
  }
  return OK;
}

export const dumpHandlers: Handlers = { DUMP: dump, RESTORE: restore };
