import { expect, test } from "vitest";
import { messageOf, StructuredError } from "../../src/base/errors.js";
import { Log } from "../../src/base/log.js";

test("an error keeps a fixed message, and shows its context after it", () => {
  const error = new StructuredError("unknown index", { index: "my index", db: 3 });
  expect([error.message, messageOf(error)]).toEqual(["unknown index", 'unknown index index="my index" db=3']);
});

test("the log drops what is below its level, and keeps each entry on one line", () => {
  const lines = [];
  const log = new Log({ loglevel: "notice" }, (line) => lines.push(line));
  log.verbose("Hidden");
  log.warning("Shown", { name: "a\r\nb" });
  expect(lines).toEqual([expect.stringMatching(/^\S+ warning Shown name="a\\r\\nb"$/)]);
});
