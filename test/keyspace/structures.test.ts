import { describe, expect, test } from "vitest";
import { drain } from "../../src/base/cursor.js";
import { KeyedHeap } from "../../src/base/heap.js";
import { seededRandom } from "../../src/base/random.js";
import { Hash } from "../../src/keyspace/hash.js";
import { List } from "../../src/keyspace/list.js";
import { MOST_IN_A_BLOCK } from "../../src/keyspace/ranking.js";
import { ScanMap } from "../../src/keyspace/scan-map.js";
import { SortedSet } from "../../src/keyspace/sorted-set.js";
import { fc } from "../support/properties.js";

/** Runs a check on random series of writes and deletions among `keyCount` keys. */
function forAllEdits(keyCount: number, check: (edits: { adds: boolean; key: string; n: number }[]) => void) {
  const edit = fc.record({ adds: fc.boolean(), key: fc.nat(keyCount).map(String), n: fc.nat(20) });
  fc.assert(fc.property(fc.array(edit, { maxLength: 300, size: "max" }), check), { numRuns: 40 });
}

const range = (length: number) => Array.from({ length }, (_, at) => `${at}`);

test("a keyed heap knows its lowest priority", () => {
  forAllEdits(40, (edits) => {
    const heap = new KeyedHeap();
    const model = new Map<string, number>();
    for (const { adds, key, n } of edits) {
      expect(heap.get(key)).toBe(model.get(key));
      expect(adds || heap.delete(key)).toBe(adds || model.delete(key));
      if (adds) for (const target of [heap, model]) target.set(key, n);
      expect(heap.lowest?.priority ?? Infinity).toBe(Math.min(...model.values()));
    }
  });
});

describe("ScanMap", () => {
  const filled = (size: number) => {
    const map = new ScanMap<number>();
    for (const key of range(size)) map.set(key, 0);
    return map;
  };

  test("behaves as a Map", () => {
    forAllEdits(12, (edits) => {
      const map = new ScanMap<number>();
      const model = new Map<string, number>();
      const random = seededRandom(1);
      for (const { adds, key, n } of edits) {
        expect(map.get(key)).toBe(model.get(key));
        expect(adds ? !map.set(key, n) : map.delete(key)).toBe(model.has(key));
        if (adds) model.set(key, n);
        else model.delete(key);
        expect(model.has(map.randomKey(random)!)).toBe(model.size > 0);
      }
      expect(map.keys()).toEqual([...model.keys()]);
    });
  });

  const readers = {
    "an open cursor": (map: ScanMap<number>) => {
      const cursor = map.scan()(undefined, {});
      return () => {
        const step = cursor.next();
        return step.stopped ? undefined : [step.item];
      };
    },
    "a resumed cursor": (map: ScanMap<number>) => {
      let from: string | undefined;
      let over = false;
      return () => {
        if (over) return undefined;
        const { items, continuation } = drain(map.scan()(from, { rows: 2 }));
        over = (from = continuation) === undefined;
        return items;
      };
    },
    pages: (map: ScanMap<number>) => {
      let cursor: number | undefined;
      return () => {
        if (cursor === 0) return undefined;
        const page = map.page(cursor ?? 0, 2);
        cursor = page.cursor;
        return page.keys;
      };
    },
  };

  test.for(Object.entries(readers))("%s: a key that stays is seen once, whatever is written", ([, open]) => {
    forAllEdits(30, (edits) => {
      const map = filled(60);
      const staying = range(60).filter((_, at) => at % 10 === 0);
      const read = open(map);
      const seen: string[] = [];
      for (let keys, step = 0; (keys = read()); step++) {
        seen.push(...keys);
        // Enough deletions to force compaction in the middle of the scan.
        if (step === edits.length % 5) for (const key of range(60)) if (!staying.includes(key)) map.delete(key);
        for (const { adds, key } of edits.splice(0, 30))
          if (adds) map.set(`new${key}`, 0);
          else map.delete(`new${key}`);
      }
      expect(seen.filter((key) => staying.includes(key)).sort()).toEqual(staying);
    });
  });

  test("paging ends although every key read is written anew", () => {
    const map = filled(50);
    const read = readers.pages(map);
    let pages = 0;
    for (let keys; pages < 100 && (keys = read()); pages++)
      for (const key of keys) if (map.delete(key)) map.set(key, 1);
    expect(pages).toBe(25);
  });
});

describe("Hash", () => {
  test.for([0, 10, 30, 100])("behaves as a Map, starting with %i fields", (size) => {
    forAllEdits(120, (edits) => {
      const model = new Map(range(size).map((field) => [field, "old"]));
      const hash = Hash.of([...model].flat());
      const [copy, original] = [hash.clone(), hash.toPairs()];
      for (const { adds, key, n } of edits) {
        expect(hash.get(key)).toBe(model.get(key));
        expect(adds ? !hash.set(key, `${n}`) : hash.delete(key)).toBe(model.has(key));
        if (adds) model.set(key, `${n}`);
        else model.delete(key);
      }
      expect(hash.toPairs()).toEqual([...model].flat());
      expect(copy.toPairs()).toEqual(original);
    });
  });

  test("keeps any bytes, and its order, as values outgrow the packed form", () => {
    const bytes = fc.oneof(
      fc.string({ unit: fc.constantFrom("\r", "\n", "$", "*", "1", "\0", "\xff"), maxLength: 4 }),
      fc.constantFrom(9, 10, 100, 256, 1000, 10_000, 16_384).map((length) => "x".repeat(length)),
    );
    const pairs = fc.array(fc.tuple(bytes, bytes));
    fc.assert(
      fc.property(pairs, pairs, (first, later) => {
        const hash = Hash.of(["HSET", "key", ...first.flat()], 2);
        for (const [field, value] of later) hash.set(field, value);
        const model = new Map([...first, ...later]);
        expect(hash.toPairs()).toEqual([...model].flat());
        expect([hash.size, ...hash.names().map((field) => hash.get(field))]).toEqual([model.size, ...model.values()]);
      }),
    );
  });
});

test("a list behaves as an array", () => {
  forAllEdits(5, (edits) => {
    const list = new List();
    const model: string[] = [];
    for (const { adds, key, n } of edits) {
      const left = n % 2 === 0;
      const end = left ? "LEFT" : "RIGHT";
      const [results, expected] = [[], []] as unknown[][];
      if (adds && n < 14) {
        list.push(end, key);
        model.splice(left ? 0 : model.length, 0, key);
      } else if (adds) {
        const index = (n * 7) % (model.length + 1);
        list.insert(index, key);
        model.splice(index, 0, key);
      } else if (n < 14 && model.length > 0) {
        results.push(list.pop(end));
        expected.push(left ? model.shift() : model.pop());
      } else {
        const index = left ? model.indexOf(key) : model.lastIndexOf(key);
        results.push(list.remove(key, end, 1));
        expected.push(model.splice(index, Number(index >= 0)).length);
      }
      expect([results, list.slice().join()]).toEqual([expected, model.join()]);
    }
  });
});

describe("SortedSet", () => {
  test("behaves as a sorted array", () => {
    forAllEdits(80, (edits) => {
      const set = new SortedSet();
      const model = new Map<string, number>();
      for (const { adds, key, n } of edits)
        for (const target of [set, model])
          if (adds) target.set(key, n);
          else target.delete(key);
      const order = [...model.keys()].sort().sort((a, b) => model.get(a)! - model.get(b)!);
      expect(set.names()).toEqual(order);
      expect(order.map((member) => set.rank(member))).toEqual([...order.keys()]);
      expect(set.slice(3, 9).map(({ member }) => member)).toEqual(order.slice(3, 9));
    });
  });

  test("keeps its order and ranks while blocks split and empty", () => {
    const random = seededRandom(1);
    const below = (limit: number) => Math.floor(random() * limit);
    const set = new SortedSet();
    const model = new Map<string, number>();
    for (let round = 0; round < 30; round++) {
      for (let left = 3 * MOST_IN_A_BLOCK; left > 0; left--) {
        const [member, score] = [`m${below(2000)}`, below(40)];
        for (const target of [set, model]) target.set(member, score);
      }
      const [lowest, width] = [below(40), round % 10 === 9 ? Infinity : below(15)];
      for (const [member, score] of model)
        if (Math.abs(score - lowest) < width) for (const target of [set, model]) target.delete(member);
      const order = [...model.keys()].sort().sort((a, b) => model.get(a)! - model.get(b)!);
      const from = below(order.length + 1);
      expect(order.map((member) => set.rank(member))).toEqual([...order.keys()]);
      expect(set.slice(from, from + 200).map(({ member }) => member)).toEqual(order.slice(from, from + 200));
    }
  });
});
