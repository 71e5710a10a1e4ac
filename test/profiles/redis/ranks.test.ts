// The structures that put Redis's documents in the order of their writes, each against a plainer way.
import { expect, test } from "vitest";
import { runOf } from "../../../src/base/int-lists.js";
import { Ages } from "../../../src/profiles/redis/indexing/ages.js";
import { Excluder, Hopper, Team } from "../../../src/profiles/redis/query/frogs.js";
import { Pair } from "../../../src/profiles/redis/query/pair.js";
import { END, PostedRanks, RankSet } from "../../../src/profiles/redis/query/rank-set.js";
import { PlainFork } from "../../../src/profiles/redis/query/union-frogs.js";
import { fc } from "../../support/properties.js";
import { startIndexed } from "./support.js";

const ascending = (a, b) => a - b;
const docsBelow = (limit) => fc.uniqueArray(fc.nat(limit - 1), { maxLength: 30 }).map((docs) => docs.sort(ascending));
const postingsOf = (docs) => runOf(Int32Array.from(docs));

function agesOf(count, rewritten = []) {
  const ages = new Ages({ idLimit: count, isLive: () => true });
  for (const doc of [...Array(count).keys(), ...rewritten]) ages.renew(doc);
  return ages;
}

function setOf(docs, ages) {
  const set = new RankSet(ages);
  set.addDocs(postingsOf(docs));
  return set;
}

test("a set of ranks finds the next as a sorted list does", () => {
  const ages = agesOf(3000);
  fc.assert(
    fc.property(docsBelow(3000), fc.array(fc.integer({ min: 1, max: 3001 })), (docs, asked) => {
      const copy = new RankSet(ages);
      setOf(docs, ages).addTo(copy);
      for (const set of [copy, new PostedRanks(postingsOf(docs))])
        for (const rank of [...asked, ...docs.map((doc) => doc + 1)]) {
          expect(set.firstFrom(rank)).toBe((docs.find((doc) => doc + 1 >= rank) ?? END - 1) + 1);
          expect(set.has(rank)).toBe(docs.includes(rank - 1));
        }
    }),
  );
});

test("documents come in the order of their last writes", () => {
  fc.assert(
    fc.property(docsBelow(100), fc.array(fc.nat(99)), (docs, rewritten) => {
      const byLastWrite = docs.toSorted((a, b) => rewritten.lastIndexOf(a) - rewritten.lastIndexOf(b));
      expect([...agesOf(100, rewritten).inOrder(Int32Array.from(docs.toReversed()))]).toEqual(byLastWrite);
    }),
  );
});

test("a pair predicts the landings of a game that is played", () => {
  const ages = agesOf(70);
  const hopperOver = (docs) => new Hopper(setOf(docs, ages), { isVirtual: false });
  fc.assert(
    fc.property(docsBelow(70), docsBelow(70), fc.boolean(), (first, second, negates) => {
      // Of two equal branches, the second is silent just where the fork has landed.
      const echoes = [first, second].map(hopperOver);
      const forks = [first, second].map((docs, nth) => new PlainFork([hopperOver(docs), echoes[nth]], setOf([], ages)));
      const team = new Team([forks[0], negates ? new Excluder(forks[1], ages.lastRank) : forks[1]], undefined);
      for (team.next(); team.rank < END; team.next()) team.speakFor(team.rank);

      const hits = Int32Array.from(team.spokenFor, (rank) => rank - 1);
      const leading = [postingsOf(first)];
      const pair = new Pair(leading, negates ? leading : [postingsOf(second)], 70);
      for (const nth of negates ? [0] : [0, 1])
        expect([...pair.landingsOf(nth, hits)]).toEqual(
          [...hits].filter((doc) => !echoes[nth].spokenFor.includes(doc + 1)),
        );
    }),
    { numRuns: 500 },
  );
});

test("a range that is sorted by its own field pages as any other query does", async () => {
  const keys = Object.fromEntries(Array.from({ length: 40 }, (_, at) => [`k${at}`, { n: (at * 7) % 6 }]));
  const { find } = await startIndexed("SCHEMA n NUMERIC", keys);
  for (const direction of ["ASC", "DESC"])
    for (const offset of [0, 5, 13, 38]) {
      const options = ["SORTBY", "n", direction, "LIMIT", offset, 4];
      expect(await find("@n:[0 5]", ...options)).toEqual(await find("*", ...options));
    }
});
