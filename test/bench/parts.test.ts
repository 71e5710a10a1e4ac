import { describe, expect, it } from "vitest";
import { medianColumn } from "../../bench/compare/column.js";
import { requireSavable } from "../../bench/compare/figures.js";
import { requireEmpty } from "../../bench/compare/peers.js";
import { recordedColumns } from "../../bench/compare/recorded.js";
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
    [["memory", "--save"], /belong to the comparison/],
  ])("refuses %j", (args, message) => expect(() => parseOptions(args)).toThrow(message));

  it("saves only figures that can stand beside the recorded ones", () => {
    const plain = { name: "plain", port: 1, plain: true };
    expect(() => requireSavable(parseOptions(["--docs", "500"]), [plain])).toThrow(/recorded size/);
    expect(() => requireSavable(parseOptions([]), [{ ...plain, plain: false }])).toThrow(/plain redis-server/);
  });

  it("counts an index without keys as data", async () => {
    const { server } = await startEmulator();
    await server.call("FT.CREATE", "mine", "SCHEMA", "n", "NUMERIC");
    await expect(requireEmpty({ name: "mine", port: server.port })).rejects.toThrow(/holds data/);
  });
});

describe("reports", () => {
  const doubled = recordedColumns(2);
  const plainPing = 2 * 45_750;

  it("takes the median of the runs, for rows that all of them have", () => {
    expect(medianColumn([{ a: 9, b: 1 }, { a: 10 }, { a: 100, b: 1 }])).toEqual({ a: 10 });
  });

  it("scales rates alone, and names the targets that are missed", () => {
    const emulator = { ...doubled.target, term: 33_999, "memory MiB": 251 };
    const text = formatComparison({ measured: { emulator }, recorded: doubled, plainPing, refusals: [] });
    expect(text).toMatch(/\| term +\| +33,999 \| +8,740 \| +7,360 \| +34,000 \|/);
    expect(text).toMatch(/\| memory MiB +\| +251 \| +305 \| +160 \| +250 \|/);
    expect(text).toContain("Targets missed: term, memory MiB.");
  });

  it("charts each row against the faster real engine, scaled", () => {
    const figures = { date: "2000-01-01", machine: "<a & b>", runs: 3, seconds: 2, plainPing, miniSearch: {} };
    const chart = drawChart({ ...figures, emulator: { ...doubled.target, term: 3 * 8740 } });
    expect(chart).toMatch(/>26,220<\/text>\n.*>3\.00×</);
    expect(chart).toContain("&#60;a &#38; b&#62;");
    expect(chart).not.toContain("NaN");
  });
});
