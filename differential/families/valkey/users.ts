// A user who may touch only some keys, and indexes that cover more or fewer than those.
import type { Command } from "../../case.js";
import { cmd, counted, words } from "../../drawing/command.js";
import type { Dice } from "../../drawing/dice.js";
import { roughly } from "../../drawing/slips.js";
import { blobOf } from "./shop.js";

const PATTERNS = words("~* ~a* ~a:* ~a:1 ~a:b* ~?:* ~[ab]:* ~*:* %R~a:* %W~a:* %R~* %W~* %RW~b:*");
const PREFIXES = words("a a: a:b b:");
const SCHEMA = words("SCHEMA v VECTOR FLAT 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC L2");

export function* drawUsers(dice: Dice): Generator<Command> {
  const name = (): string => dice.pick(words("i j k"));
  const create = (): Command =>
    cmd`FT.CREATE ${name()} ${dice.maybe(0.85, ["PREFIX", counted(dice.some(PREFIXES, 1, 2))])} ${SCHEMA}`;
  const nearest = (): Command => cmd`${name()} ${"*=>[KNN 1 @v $q]"} PARAMS 2 q ${blobOf([0])}`;
  for (let round = 0; round < 6; round++) {
    yield* [cmd`AUTH default any`, create()];
    yield* [cmd`ACL SETUSER ann reset on nopass +@all ${dice.some(PATTERNS, 0, 2)}`, cmd`AUTH ann any`];
    yield* dice.several(8, 12, () => {
      const others = [cmd`FT.SEARCH ${nearest()}`, cmd`FT.AGGREGATE ${nearest()}`, cmd`FT.INFO ${name()}`];
      return roughly(dice, dice.mostly(others, [create(), cmd`FT.DROPINDEX ${name()}`, cmd`FT._LIST`], 0.4));
    });
  }
}
