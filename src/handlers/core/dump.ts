import type { Bytes } from "../../base/bytes.js";
import type { CommandContext, Handlers } from "../../execution/handler.js";
import { usageAt } from "../../keyspace/usage.js";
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
  usage?: { readonly keyword: Bytes; readonly value: number };
}

function parseOptions(args: ArgReader): RestoreOptions {
  const options: RestoreOptions = {};
  while (!args.done) {
    const keyword = args.keyword();
    if (keyword === "REPLACE") options.replaces = true;
    else if (keyword === "ABSTTL") options.isAbsolute = true;
    else if (keyword !== "IDLETIME" && keyword !== "FREQ") throw syntaxError();
    else if (options.usage && options.usage.keyword !== keyword) throw syntaxError();
    else options.usage = { keyword, value: parseUsage(keyword, args) };
  }
  return options;
}

function parseUsage(keyword: Bytes, args: ArgReader): number {
  const value = args.integer();
  if (keyword === "IDLETIME" && value < 0) throw refusal("Invalid IDLETIME value, must be >= 0");
  if (keyword === "FREQ" && (value < 0 || value > HIGHEST_FREQUENCY))
    throw refusal("Invalid FREQ value, must be >= 0 and <= 255");
  return value;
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
  const value = db.read(args.next());
  return value === undefined ? null : dumpValue(value, flavor);
}

function restore({ db, keyspace, flavor }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const [ttlText, payload] = args.take(2);
  const { replaces, isAbsolute, usage } = parseOptions(args);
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
    if (usage?.keyword === "FREQ") db.setUsage(key, usageAt(keyspace.now, usage.value));
    else if (usage) db.setUsage(key, usageAt(Math.max(0, keyspace.now - 1000 * usage.value)));
    db.changed(key, "generic", "restore");
  }
  return OK;
}

export const dumpHandlers: Handlers = { DUMP: dump, RESTORE: restore };
