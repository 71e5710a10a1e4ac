// SLOWLOG, COMMANDLOG, LATENCY and MEMORY. Times and sizes are this process's, and say nothing of a real server's.
import { lowerAscii } from "../../base/bytes.js";
import { formatDouble } from "../../base/numbers.js";
import type { Command } from "../../execution/command.js";
import type { CommandLog } from "../../execution/command-log.js";
import type { CommandTable } from "../../execution/command-table.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { LatencySeries } from "../../execution/latency.js";
import { EMPTY_SERVER_BYTES, type MemoryGuard } from "../../execution/memory.js";
import type { Meter } from "../../execution/meter.js";
import type { Session } from "../../execution/session.js";
import type { Statistics } from "../../execution/statistics.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal } from "../../protocol/errors.js";
import { double, map, mapOf, OK, type Reply, verbatim } from "../../protocol/reply.js";
import { atMost } from "../subcommands.js";
import { zeros } from "./info-stats.js";

export interface DiagnosticParts {
  readonly meter: Pick<Meter, "logs" | "spikes">;
  readonly stats: Statistics;
  readonly commands: CommandTable;
  readonly memory: Pick<MemoryGuard, "usedBytes" | "peakBytes">;
  readonly settings: { readonly "latency-monitor-threshold": number };
}

type Parts = DiagnosticParts;

function readLog(args: ArgReader, { meter }: Parts): CommandLog {
  const type = lowerAscii(args.next());
  const [, log] = Object.entries(meter.logs).find(([name]) => name === type) ?? [];
  if (log) return log;
  throw refusal("type should be one of the following: slow, large-request, large-reply");
}

const readCount = (args: ArgReader): number => args.atLeast(-1, "count should be greater than or equal to -1");

const newest = (count: number, { entries }: CommandLog): Reply =>
  entries
    .toReversed()
    .slice(0, count < 0 ? undefined : count)
    .map(({ id, unixSeconds, amount, argv, address, clientName }) => [
      id,
      unixSeconds,
      amount,
      argv,
      address,
      clientName,
    ]);

function empty({ entries }: CommandLog): Reply {
  entries.length = 0;
  return OK;
}

function latest({ flavor }: Session, _: ArgReader, { meter }: Parts): Reply {
  return Array.from(meter.spikes, ([event, { samples, worst, sum, count }]) => {
    const { unixSeconds, milliseconds } = samples[samples.length - 1];
    return [event, unixSeconds, milliseconds, worst, ...(flavor === "valkey" ? [sum, count] : [])];
  });
}

function resetSpikes(_: Session, args: ArgReader, { meter: { spikes } }: Parts): Reply {
  return (args.done ? [...spikes.keys()] : args.rest()).filter((event) => spikes.delete(event)).length;
}

function summary(event: string, { samples, worst }: LatencySeries): string {
  const times = samples.map(({ milliseconds }) => milliseconds);
  return `${event} - high ${Math.max(...times)} ms, low ${Math.min(...times)} ms (all time high ${worst} ms)\n`;
}

const GRAPH_ROWS = 4;

function graph(_: Session, args: ArgReader, { meter }: Parts): Reply {
  const event = args.next();
  const series = meter.spikes.get(event);
  if (!series) throw new CommandError("no samples", { event }, `ERR No samples available for event '${event}'`);
  const row = (level: number): string =>
    series.samples.map(({ milliseconds }) => (milliseconds * GRAPH_ROWS > level * series.worst ? "#" : " ")).join("");
  const rows = Array.from({ length: GRAPH_ROWS }, (_row, at) => `${row(GRAPH_ROWS - 1 - at)}\n`);
  return verbatim(`${summary(event, series)}${"-".repeat(80)}\n${rows.join("")}`);
}

function latencyDoctor(_: Session, _args: ArgReader, { meter, settings }: Parts): Reply {
  if (meter.spikes.size > 0) return verbatim(Array.from(meter.spikes, (each) => summary(...each)).join(""));
  const isOn = settings["latency-monitor-threshold"] > 0;
  return verbatim(
    isOn ? "No latency spike was seen.\n" : "Latency monitoring is disabled: set latency-monitor-threshold.\n",
  );
}

function histograms(_: Session, args: ArgReader, { stats, commands }: Parts): Reply {
  const named = (name: string): Command[] => {
    const command = commands.byFullName(name);
    return command ? [command, ...command.subcommands.values()] : [];
  };
  const asked = args.done ? [...stats.byCommand.keys()] : args.rest().flatMap(named);
  return map(
    asked.flatMap((command) => {
      let calls = 0;
      const buckets = [...(stats.byCommand.get(command)?.histogram ?? [])].flatMap((count, power) =>
        count > 0 ? [2 ** power, (calls += count)] : [],
      );
      return calls > 0 ? [command.fullName, mapOf({ calls, histogram_usec: map(buckets) })] : [];
    }),
  );
}

function memoryStats({ keyspace }: Session, _: ArgReader, { memory }: Parts): Reply {
  const { usedBytes, peakBytes } = memory;
  const resident = process.memoryUsage.rss();
  const dataBytes = usedBytes - EMPTY_SERVER_BYTES;
  const keys = keyspace.databases.reduce((sum, { size }) => sum + size, 0);
  const tables = mapOf(zeros("overhead.hashtable.main overhead.hashtable.expires"));
  return mapOf({
    "peak.allocated": peakBytes,
    "total.allocated": usedBytes,
    "startup.allocated": EMPTY_SERVER_BYTES,
    ...zeros("replication.backlog clients.slaves clients.normal cluster.links aof.buffer lua.caches functions.caches"),
    ...Object.fromEntries(
      keyspace.databases.filter(({ size }) => size > 0).map(({ index }) => [`db.${index}`, tables]),
    ),
    "overhead.total": EMPTY_SERVER_BYTES,
    "keys.count": keys,
    "keys.bytes-per-key": keys && Math.floor(dataBytes / keys),
    "dataset.bytes": dataBytes,
    "dataset.percentage": double(dataBytes > 0 ? "100" : "0"),
    "peak.percentage": double(formatDouble((100 * usedBytes) / peakBytes)),
    fragmentation: double(formatDouble(resident / usedBytes)),
    "fragmentation.bytes": resident - usedBytes,
  });
}

export const diagnosticHandlers: HandlersOf<Parts, Session> = {
  "COMMANDLOG GET": (_, args, parts) => newest(readCount(args), readLog(args, parts)),
  "COMMANDLOG LEN": (_, args, parts) => readLog(args, parts).entries.length,
  "COMMANDLOG RESET": (_, args, parts) => empty(readLog(args, parts)),
  "LATENCY DOCTOR": latencyDoctor,
  "LATENCY GRAPH": graph,
  "LATENCY HISTOGRAM": histograms,
  "LATENCY HISTORY": (_, args, { meter }) =>
    meter.spikes.get(args.next())?.samples.map(({ unixSeconds, milliseconds }) => [unixSeconds, milliseconds]) ?? [],
  "LATENCY LATEST": latest,
  "LATENCY RESET": resetSpikes,
  "MEMORY DOCTOR": () => verbatim("The emulator keeps its data in Node's heap, and has no advice for a real server.\n"),
  "MEMORY MALLOC-STATS": () => "Stats not supported for the current allocator",
  "MEMORY PURGE": () => OK,
  "MEMORY STATS": memoryStats,
  "SLOWLOG GET": (_, args, { meter }) => newest(atMost(1, args).done ? 10 : readCount(args), meter.logs.slow),
  "SLOWLOG LEN": (_, _args, { meter }) => meter.logs.slow.entries.length,
  "SLOWLOG RESET": (_, _args, { meter }) => empty(meter.logs.slow),
};
