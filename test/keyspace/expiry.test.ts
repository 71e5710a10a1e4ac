import { expect, test } from "vitest";
import { Clock } from "../../src/keyspace/clock.js";
import { Hash } from "../../src/keyspace/hash.js";
import { Keyspace } from "../../src/keyspace/keyspace.js";

/** A database at time zero, with a hash "h" whose fields a and b expire at 10 and 20. */
function setUp() {
  const keyspace = new Keyspace(new Clock());
  keyspace.now = 0;
  const [db] = keyspace.databases;
  const hash = Hash.of(["a", "1", "b", "2"]);
  db.set("h", hash);
  db.setFieldExpiry("h", hash, "a", 10);
  db.setFieldExpiry("h", hash, "b", 20);
  const events: string[] = [];
  keyspace.listen({
    keyChanged: (changed, key, _, event) => events.push(`${event} ${key}${changed.peek(key) ? "" : " (gone)"}`),
  });
  return { keyspace, db, hash, events };
}

test.for(["read", "swept"])("keys and fields expire when they are %s", (how) => {
  const { keyspace, db, hash, events } = setUp();
  db.replace("k", "v", 15);
  const eventsAt = (now: number) => {
    keyspace.now = now;
    if (how === "swept") keyspace.expireDue();
    else for (const key of ["k", "h"]) db.get(key);
    return events.splice(0);
  };
  expect(eventsAt(9)).toEqual([]);
  expect(eventsAt(10)).toEqual(["hexpired h"]);
  expect(hash.toPairs()).toEqual(["b", "2"]);
  expect(eventsAt(15)).toEqual(["expired k (gone)"]);
  expect(eventsAt(20)).toEqual(["hexpired h (gone)", "del h (gone)"]);
  expect([db.size, db.expiringCount]).toEqual([0, 0]);
});

test("a field that was written again, or whose hash was replaced, does not expire", () => {
  const { keyspace, db, hash, events } = setUp();
  hash.set("a", "new");
  keyspace.now = 15;
  keyspace.expireDue();
  db.replace("h", "a string");
  keyspace.now = 25;
  keyspace.expireDue();
  expect(events).toEqual([]);
});

test("a copy of a hash keeps its fields' expiries", () => {
  const { keyspace, db, hash, events } = setUp();
  db.set("copy", hash.clone());
  db.delete("h");
  keyspace.now = 10;
  keyspace.expireDue();
  expect(events).toEqual(["hexpired copy"]);
});

test("a pinned key reads as missing, stays until it is released, and holds no other key up", () => {
  const { keyspace, db, events } = setUp();
  db.replace("pinned", "v", 1);
  db.replace("other", "v", 2);
  keyspace.isPinned = (_, key) => key === "pinned";
  keyspace.now = 5;
  keyspace.expireDue();
  expect([db.get("pinned"), db.peek("pinned"), events.splice(0)]).toEqual([undefined, "v", ["expired other (gone)"]]);
  keyspace.isPinned = () => false;
  keyspace.expireDue();
  expect(events).toEqual(["expired pinned (gone)"]);
});

test("a pinned hash reads as if its expired fields were gone", () => {
  const { keyspace, db } = setUp();
  const hash = db.getOrCreate("h", Hash);
  for (const [at, field] of ["a", "b"].entries()) {
    hash.set(field, "v");
    db.setFieldExpiry("h", hash, field, 1 + at);
  }
  keyspace.isPinned = () => true;
  keyspace.now = 1;
  expect(db.getAs("h", Hash)?.names()).toEqual(["b"]);
  keyspace.now = 2;
  expect([db.has("h"), hash.size]).toEqual([false, 2]);
});

test("a write over a pinned, expired key does not inherit its deadline", () => {
  const { keyspace, db } = setUp();
  db.replace("k", "old", 1);
  keyspace.isPinned = () => true;
  keyspace.now = 5;
  db.set("k", "new");
  expect(db.get("k")).toBe("new");
});

test("listeners hear of a key being added, and not of its being overwritten", () => {
  const { keyspace, db } = setUp();
  const added: string[] = [];
  keyspace.listen({ keyChanged() {}, keyAdded: (_, key) => added.push(key) });
  for (const key of ["h", "k", "k"]) db.replace(key, "v");
  expect(added).toEqual(["k"]);
});
