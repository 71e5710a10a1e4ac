import { expect, test } from "vitest";
import { Roster } from "../../src/execution/acl/roster.js";
import { CommandError } from "../../src/protocol/errors.js";
import { Server } from "../../src/server/server.js";
import { fc } from "../support/properties.js";

const piece = fc.constantFrom(
  ..."+ - ~ % & > < # ( ) | @ * , R W db= 0 1 get select client id all read on reset keys channels \0 \xff".split(" "),
);
const whole = fc.constantFrom(
  ..."+@all -@write +select|0 -client|id ~a* %R~b &c db=1,0 resetdbs >x nopass (+get ~d)".split(" "),
);
const rule = fc.oneof(
  whole,
  whole,
  fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join("")),
);

test("any rules are taken whole or refused whole, and ACL LIST gives rules that make the same user", () => {
  const roster = new Roster(new Server({ directives: [] }));
  let taken = 0;
  const tryRules = (rules: string[]) => {
    try {
      roster.change("user", rules);
      return ++taken;
    } catch (error) {
      if (error instanceof CommandError) return undefined;
      throw error;
    }
  };
  fc.assert(
    fc.property(fc.array(rule, { maxLength: 5 }), (rules) => {
      roster.change("user", ["reset", "on", "~kept"]);
      const before = roster.lines;
      const expected = tryRules(rules) ? roster.lines : before;
      expect(roster.lines).toEqual(expected);
      roster.change("user", ["reset", ...expected[1].split(" ").slice(2)]);
      expect(roster.lines).toEqual(expected);
    }),
    { numRuns: 2000 },
  );
  expect(taken).toBeGreaterThan(200);
});
