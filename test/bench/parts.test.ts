import { describe, expect, it } from "vitest";
import { medianColumn } from "../../bench/compare/column.js";
import { requireEmpty } from "../../bench/compare/peers.js";
import { parseOptions } from "../../bench/options.js";
import { drawChart } from "../../bench/report/chart.js";
import { formatComparison } from "../../bench/report/comparison.js";
import { Refusal } from "../../bench/wire/command.js";
import { pipelineRate } from "../../bench/wire/load.js";
import { ReplyCounter } from "../../bench/wire/reply-counter.js";
import { encodeReply } from "../../src/protocol/writer.js";
import { startEmulator } from "../support/emulator.js";
import { fc } from "../support/properties.js";

describe("the load generator", () => {
  const { reply } = fc.letrec((tie) => ({
    reply: fc.oneof(
      { maxDepth: 3 },
      fc.string({ unit: fc.constantFrom("\r", "\n", "-", "*", "$", "1", "a") }),
      fc.integer(),
      fc.constantFrom(null, { kind: "null-array" }, { kind: "status", text: "OK" }),
      fc.array(tie("reply"), { maxLength: 12 }),
    ),
  }));

  it("counts each reply at its last byte, however the stream is cut", () => {
    fc.assert(
      fc.property(fc.array(reply), fc.integer({ min: 1, max: 40 }), (replies, chunkSize) => {
        let stream = "";
        const ends = replies.map((each) => (stream += encodeReply(each, 2)).length);
        const counter = new ReplyCounter();
        for (let at = 0; at < stream.length; at += chunkSize) {
          const chunk = Buffer.from(stream.slice(at, at + chunkSize), "latin1");
          expect(counter.count(chunk, chunk.length)).toBe(
            ends.filter((end) => end > at && end <= at + chunkSize).length,
          );
        }
      }),
    );
  });

  it("sends every command exactly once, and stops at an error reply", async () => {
    const { server } = await startEmulator();
    await pipelineRate(
      server.port,
      Array.from({ length: 1000 }, () => ["INCR", "n"]),
    );
    expect(await server.call("GET", "n")).toBe("1000");
    await expect(pipelineRate(server.port, [["PING"], ["HGET", "n", "f"]])).rejects.toBeInstanceOf(Refusal);
  });
});

describe("guards", () => {
  it.each([
    [["--peer", "6379"], /NAME=PORT/],
    [["--peer", "a=localhost:6379"], /NAME=PORT/],
    [["--peer", "a=70000"], /NAME=PORT/],
    [["--docs", "5"], /at least 100/],
    [["--runs", "1.5"], /whole number/],
    [["--seconds", "soon"], /above 0/],
    [["--save"], /needs a --peer/],
    [["memory", "--save"], /belong to the comparison/],
  ])("refuses %j", (args, message) => expect(() => parseOptions(args)).toThrow(message));

  it("counts an index without keys as data", async () => {
    const { server } = await startEmulator();
    await server.call("FT.CREATE", "mine", "SCHEMA", "n", "NUMERIC");
    await expect(requireEmpty({ name: "mine", port: server.port })).rejects.toThrow(/holds data/);
  });
});

describe("reports", () => {
  const ratios = { term: 8, phrase: 0.5, "core: script": 3, "memory MiB": 0.25 };
  const pairings = [{ profile: "redis", ours: { term: 800 }, peer: { name: "real", theirs: { term: 100 }, ratios } }];

  it("takes the median of the runs, for rows that all of them have", () => {
    expect(medianColumn([{ a: 9, b: 1 }, { a: 10 }, { a: 100, b: 1 }])).toEqual({ a: 10 });
  });

  it("gives the geometric means of the rates alone, and the rows on which we are behind", () => {
    const text = formatComparison({ pairings, miniSearch: {}, refusals: [] });
    expect(text).toMatch(/\| term +\| +800 \| +100 \| +8 \|/);
    expect(text).toContain("geometric means of 2 on short documents and 3 on applications; behind on phrase.");
  });

  it("charts each ratio", () => {
    const chart = drawChart({ date: "2000-01-01", machine: "<a & b>", docs: 100, runs: 3, seconds: 2, pairings });
    expect(chart).toMatch(/>phrase<\/text>\n.*\n.*>0\.5×</);
    expect(chart).toContain("&#60;a &#38; b&#62;");
    expect(chart).not.toContain("NaN");
  });
});
