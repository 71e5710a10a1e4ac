import { expect, test } from "vitest";
import { compare } from "../../src/transfer/compare.js";
import { ReplyReader } from "../../src/transfer/reply-reader.js";
import { fc } from "../support/properties.js";

const hit = (key: string, price: number) => [key, ["price", `${price}`]];
const [a, b, c, d] = [hit("a", 1), hit("b", 1), hit("c", 2), hit("d", 2)];
const hits = (total: number, ...page: unknown[][]) => [total, ...page.flat()];
const rows = (...page: unknown[][]) => [page.length, ...page.map(([key, content]) => ["key", key, ...(content as [])])];
const CUT = "pages cut from an undefined order";
const VARIES = "replies that vary by nature";

test.each([
  ["SMEMBERS s", ["a", "b"], ["b", "a"], "agrees"],
  ["LRANGE l 0 -1", ["a", "b"], ["b", "a"], "differs"],
  ["HGETALL h", ["a", "1", "b", "2"], ["b", "2", "a", "1"], "agrees"],
  ["HGETALL h", ["a", "1", "b", "2"], ["a", "2", "b", "1"], "differs"],
  ["HGETALL h", { "%": ["a", "1", "b", "2"] }, { "%": ["b", "2", "a", "1"] }, "agrees"],
  ["GET k", "OK", { "+": "OK" }, "differs"],
  ["GET k", "1", 1, "differs"],
  ["TTL k", 10, 9, VARIES],
  ["TTL k", 10, -1, "differs"],
  ["FT.INFO i", ["a"], { "-": "no such index" }, "differs"],
  ["SCAN 0", ["0", ["a"]], ["0", ["b"]], "differs"],
  ["SCAN 0", ["0", ["a"]], ["7", []], VARIES],
  ["FT.SEARCH i q", hits(2, a, c), hits(2, c, a), "agrees"],
  ["FT.SEARCH i q", hits(2, a, c), hits(2, a, d), "differs"],
  ["FT.SEARCH i q", hits(3, a, c), hits(4, a, c), "differs"],
  ["FT.SEARCH i q", hits(4, a, c), hits(4, d, a), CUT],
  ["FT.SEARCH i q", hits(4, a, c), hits(4, d, hit("a", 9)), "differs"],
  ["FT.SEARCH i q SORTBY price", hits(3, a, b, c), hits(3, b, a, c), "agrees"],
  ["FT.SEARCH i q SORTBY price", hits(3, a, b, c), hits(3, a, c, b), "differs"],
  ["FT.SEARCH i q SORTBY price", hits(4, a, b, c), hits(4, a, b, d), CUT],
  ["FT.SEARCH i q SORTBY hidden", hits(2, a, b), hits(2, b, a), "differs"],
  ["FT.SEARCH i *=>[KNN_2_@v_$v_AS_price]", hits(2, a, c), hits(2, c, a), "differs"],
  ["FT.AGGREGATE i q", rows(a, c), rows(c, a), "agrees"],
  ["FT.AGGREGATE i q", rows(a, c), rows(d, a), "differs"],
  ["FT.AGGREGATE i q LIMIT 0 2", rows(a, c), rows(d, a), CUT],
  ["FT.AGGREGATE i q SORTBY 2 @price ASC", rows(a, b, c), rows(b, a, c), "agrees"],
  ["FT.AGGREGATE i q SORTBY 2 @price ASC", rows(a, c), rows(c, a), "differs"],
])("%s: %j against %j %s", (command, ours, theirs, verdict) => {
  const words = command.split(" ").map((word) => word.replaceAll("_", " "));
  expect(compare(words, ours as never, theirs as never, "valkey")).toBe(verdict);
});

test("replies of both protocols keep their types, however they are cut into packets", () => {
  const wire = Buffer.from(
    "+OK\r\n-ERR no\r\n*2\r\n-%\r\n$4\r\n\r\n+x\r\n%1\r\n+k\r\n~2\r\n,1.5\r\n#t\r\n_\r\n*-1\r\n*0\r\n" +
      ">1\r\n=5\r\ntxt:a\r\n:-7\r\n:9223372036854775807\r\n$1\r\n\xff\r\n$0\r\n\r\n",
    "latin1",
  );
  fc.assert(
    fc.property(fc.integer({ min: 1, max: wire.length }), (size) => {
      const replies: unknown[] = [];
      const reader = new ReplyReader((reply) => replies.push(reply));
      for (let at = 0; at < wire.length; at += size) reader.feed(wire.subarray(at, at + size));
      expect(replies).toEqual([
        { "+": "OK" },
        { "-": "ERR no" },
        [{ "-": "%" }, "\r\n+x"],
        { "%": [{ "+": "k" }, { "~": [{ ",": "1.5" }, { "#": "t" }] }] },
        null,
        null,
        [],
        { ">": [{ "=": "txt:a" }] },
        -7,
        { ":": "9223372036854775807" },
        { base64: "/w==" },
        "",
      ]);
    }),
  );
});
