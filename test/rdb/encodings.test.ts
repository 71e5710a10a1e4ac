import { expect, test } from "vitest";
import { crc64 } from "../../src/rdb/crc64.js";
import { Input } from "../../src/rdb/input.js";
import { listpackOf, readListpack } from "../../src/rdb/listpack.js";
import { compress, decompress } from "../../src/rdb/lzf.js";
import { readZiplist, readZipmap } from "../../src/rdb/old-blobs.js";
import { Output } from "../../src/rdb/output.js";
import { readerOf } from "../../src/rdb/read-value.js";
import { modulesOf } from "../../src/handlers/module-types.js";
import { fc } from "../support/properties.js";

const buffer = (bytes: string) => Buffer.from(bytes, "latin1");

const repetitive = fc
  .array(fc.tuple(fc.uint8Array({ maxLength: 40 }), fc.nat(30)), { maxLength: 8 })
  .map((runs) => runs.map(([bytes, count]) => String.fromCharCode(...bytes).repeat(count)).join(""));
const integers = fc.nat(65).chain((bits) => fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits)));
const items = fc.oneof(repetitive, integers.map(String));

test("the checksum is CRC-64/REDIS, however the bytes are split", () => {
  expect(crc64(buffer("123456789"))).toBe(0xe9c6d914c4b8d9can);
  expect(crc64(buffer("56789"), crc64(buffer("1234")))).toBe(0xe9c6d914c4b8d9can);
});

test("what is compressed comes back, and is shorter", () => {
  fc.assert(
    fc.property(repetitive.map(buffer), (plain) => {
      const packed = compress(plain);
      fc.pre(packed !== undefined);
      expect(packed.length).toBeLessThan(plain.length);
      expect(decompress(packed, plain.length).equals(plain)).toBe(true);
    }),
  );
});

test("strings and listpacks come back", () => {
  fc.assert(
    fc.property(fc.array(items), (list) => {
      const output = new Output();
      const input = new Input(buffer(output.list(list, (item) => output.string(item)).toBytes()));
      expect(input.list(() => input.string())).toEqual(list);
      expect(readListpack(buffer(listpackOf(list)))).toEqual(list);
    }),
  );
});

test("the forms of Redis 2 are read", () => {
  expect(readZipmap(buffer("\x02\x01a\x02\x01xy?\x00\x00\x00\xff"))).toEqual(["a", "xy", "", ""]);
  const ziplist = "\x16\0\0\0\x10\0\0\0\x03\0" + "\0\x02ab" + "\x04\xf6" + "\x02\xf0\xff\xff\xff" + "\xff";
  expect(readZiplist(buffer(ziplist))).toEqual(["ab", "5", "-1"]);
  const scoresAsText = readerOf("redis", 3)(new Input(buffer("\x02\x01a\x031.5\x01b\xff")), modulesOf("redis"));
  expect([...scoresAsText.toCommands("z")]).toEqual([["ZADD", "z", "-inf", "b", "1.5", "a"]]);
});
