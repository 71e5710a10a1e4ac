import RedisParser from "redis-parser";
import { describe, expect, test } from "vitest";
import { quoteArgument, splitArguments } from "../../src/protocol/inline.js";
import { RequestReader } from "../../src/protocol/reader.js";
import { encodeCommand } from "../../src/protocol/writer.js";
import { fc } from "../support/properties.js";
import { LIMITS, read } from "./support.js";

const bytes = fc.uint8Array({ maxLength: 40, size: "max" }).map((array) => Buffer.from(array).toString("latin1"));
const streams = fc
  .array(fc.array(bytes, { minLength: 1 }), { minLength: 1, maxLength: 20, size: "max" })
  .map((commands) => commands.map(encodeCommand).join(""));
const packetSizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 3000 })), {
  minLength: 1,
});

describe("the request reader", () => {
  test("agrees with redis-parser, however the stream is cut", () => {
    fc.assert(
      fc.property(streams, packetSizes, (stream, sizes) => {
        const expected: string[][] = [];
        new RedisParser({
          returnBuffers: true,
          returnReply: (argv: Buffer[]) => expected.push(argv.map((arg) => arg.toString("latin1"))),
          returnError: (error) => expect.unreachable(error.message),
        }).execute(Buffer.from(stream, "latin1"));
        expect(read(stream, sizes)).toEqual(expected);
      }),
    );
  });

  test("takes inline commands, and skips empty requests", () => {
    expect(read(`PING\n\r\n*0\r\n*-1\r\n  set "a b" 'it\\'s' x"\\x41\\n"  ""\r\n`)).toEqual([
      ["PING"],
      ["set", "a b", "it's", "xA\n", ""],
    ]);
  });

  test.each([
    ["*x\r\n", "invalid multibulk length"],
    ["*01\r\n", "invalid multibulk length"],
    ["*2147483648\r\n", "invalid multibulk length"],
    ["*1\r\n:1\r\n", "expected '$', got ':'"],
    ["*1\r\n$-1\r\n", "invalid bulk length"],
    ["*1\r\n$\r\n", "invalid bulk length"],
    ["*1\r\n$536870913\r\n", "invalid bulk length"],
    ["*1\r\n$1\r\nab\r\n", "invalid CRLF in request"],
    ['get "a\r\n', "unbalanced quotes in request"],
    ['get "a"b\r\n', "unbalanced quotes in request"],
  ])("refuses %j", (stream, problem) => {
    expect(read(stream)).toEqual([`ERR Protocol error: ${problem}`]);
  });

  test.each([
    ["", "inline request"],
    ["*", "mbulk count string"],
    ["*1\r\n$", "bulk count string"],
  ])("refuses an endless line after %j", (start, what) => {
    expect(read(start + "1".repeat(66_000), [1])).toEqual([`ERR Protocol error: too big ${what}`]);
  });

  test("reads only small requests before a login", () => {
    const limits = { authenticated: false };
    expect(read("*11\r\n", [9], limits)).toEqual(["ERR Protocol error: unauthenticated multibulk length"]);
    expect(read("*1\r\n$16385\r\n", [9], limits)).toEqual(["ERR Protocol error: unauthenticated bulk length"]);
  });

  test("limits a request made of many small arguments", () => {
    expect(read(`*9999\r\n${"$0\r\n\r\n".repeat(100)}`, [64], { maxRequestBytes: 1000 })).toEqual([
      "ERR Protocol error: request is larger than client-query-buffer-limit",
    ]);
  });

  test("allocates nothing for declared lengths", () => {
    const before = process.memoryUsage().arrayBuffers;
    const reader = new RequestReader(LIMITS);
    for (const packet of ["*2000000000\r\n$500000000\r\n", "a", "b"]) {
      reader.feed(Buffer.from(packet));
      expect(reader.next()).toBeUndefined();
    }
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 20);
  });

  test("takes a 10 MB value in small packets", () => {
    const value = "0123456789".repeat(1_000_000);
    expect(read(encodeCommand([value]), [100])[0][0] === value).toBe(true);
  });
});

test("quoted arguments split back into the same bytes", () => {
  fc.assert(
    fc.property(fc.array(bytes), (argv) => {
      const line = argv.map(quoteArgument).join(" ");
      expect(line).toMatch(/^[ -~]*$/);
      expect(splitArguments(line)).toEqual(argv);
    }),
  );
});
