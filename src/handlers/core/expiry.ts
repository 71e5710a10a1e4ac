import type { Bytes } from "../../base/bytes.js";
import type { CommandContext, Handler, Handlers } from "../../execution/handler.js";
import {
  EX,
  EXAT,
  formatDeadline,
  parseDeadlineCondition,
  PX,
  PXAT,
  type TimeFormat,
  toDeadline,
} from "./deadlines.js";

/** For a key that exists. A deadline that has passed deletes it. */
export function expireKey({ db, keyspace, flavor }: CommandContext, key: Bytes, deadline: number): void {
  if (deadline <= keyspace.now) {
    db.delete(key);
    if (flavor === "redis") db.changed(key, "generic", "del");
    else db.changed(key, "expired", "expired");
  } else {
    db.setExpiry(key, deadline);
    db.changed(key, "generic", "expire");
  }
}

export function persistKey({ db }: CommandContext, key: Bytes): boolean {
  if (db.get(key) === undefined || db.expiresAt(key) === undefined) return false;
  db.setExpiry(key, undefined);
  db.changed(key, "generic", "persist");
  return true;
}

const expire =
  (format: TimeFormat): Handler =>
  (context, args) => {
    const { db, keyspace } = context;
    const [key, text] = args.take(2);
    const allows = parseDeadlineCondition(args.rest());
    const deadline = toDeadline({ text, format }, keyspace.now, args);
    if (db.get(key) === undefined || !allows(db.expiresAt(key), deadline)) return 0;
    expireKey(context, key, deadline);
    return 1;
  };

const timeToLive =
  (format: TimeFormat): Handler =>
  ({ db, keyspace }, args) => {
    const key = args.next();
    return db.inspect(key) === undefined ? -2 : formatDeadline(db.expiresAt(key), format, keyspace.now);
  };

export const expiryHandlers: Handlers = {
  EXPIRE: expire(EX),
  PEXPIRE: expire(PX),
  EXPIREAT: expire(EXAT),
  PEXPIREAT: expire(PXAT),
  TTL: timeToLive(EX),
  PTTL: timeToLive(PX),
  EXPIRETIME: timeToLive(EXAT),
  PEXPIRETIME: timeToLive(PXAT),
  PERSIST: (context, args) => Number(persistKey(context, args.next())),
};
