import { expect, test } from "vitest";
import { ReadWriteLock } from "../../src/base/lock.js";
import { nextTurn } from "../../src/base/real-time.js";
import { LockedWork } from "../../src/base/slices.js";

function* until(isOver, result) {
  while (!isOver()) yield;
  return result;
}

test("a free lock is taken without a promise, by many readers or one writer", () => {
  const lock = new ReadWriteLock();
  expect([lock.acquire("read"), lock.acquire("read"), lock.held]).toEqual([undefined, undefined, true]);
  lock.release();
  lock.release();
  expect([lock.held, lock.acquire("write")]).toEqual([false, undefined]);
  expect(lock.acquire("read")).toBeInstanceOf(Promise);
});

test("waiters are served in order of arrival, readers together", async () => {
  const lock = new ReadWriteLock();
  const served = [];
  void lock.acquire("read");
  for (const mode of ["write", "read", "read", "write"]) void lock.acquire(mode).then(() => served.push(mode));
  const afterRelease = async () => (lock.release(), await nextTurn(), served.splice(0));
  const turns = [await afterRelease(), await afterRelease(), await afterRelease(), await afterRelease()];
  expect(turns).toEqual([["write"], ["read", "read"], [], ["write"]]);
});

test("short work returns directly, and work that fails frees the lock", () => {
  const lock = new ReadWriteLock();
  expect(
    new LockedWork(
      until(() => true, 7),
      lock,
      "read",
    ).runInSlices(),
  ).toBe(7);
  const failing = until(() => JSON.parse("{"), 0);
  expect(() => new LockedWork(failing, lock, "write").runInSlices()).toThrow(SyntaxError);
  expect(lock.held).toBe(false);
});

test.each([
  ["read", false],
  ["write", true],
])("between the slices of long %s work, a writer gets in: %s", async (mode, getsIn) => {
  const lock = new ReadWriteLock();
  let over = false;
  let wrote = false;
  const result = new LockedWork(
    until(() => over, "done"),
    lock,
    mode,
  ).runInSlices();
  const writer = Promise.resolve(lock.acquire("write")).then(() => ((wrote = true), lock.release()));
  for (let turn = 0; turn < 3; turn++) await nextTurn();
  expect(wrote).toBe(getsIn);
  over = true;
  expect(await result).toBe("done");
  await writer;
  expect(lock.held).toBe(false);
});
