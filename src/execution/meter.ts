import type { Bytes } from "../base/bytes.js";
import { bulkHeader } from "../base/packed-list.js";
import { monotonicMs } from "../base/real-time.js";
import { booleanSetting, integerSetting, type Setting, type Settings } from "../base/settings.js";
import { isError, type Reply } from "../protocol/reply.js";
import type { Command } from "./command.js";
import { CommandLog } from "./command-log.js";
import { LatencySeries } from "./latency.js";
import type { Call, Session } from "./session.js";
import type { Statistics } from "./statistics.js";

const from = (min: number, initial: number): Setting<number> => integerSetting(initial, min, 2n ** 63n - 1n);

/** A threshold of -1 switches its log off. */
export const METER_SETTINGS = {
  "commandlog-execution-slower-than": from(-1, 10_000),
  "commandlog-request-larger-than": from(-1, 1024 * 1024),
  "commandlog-reply-larger-than": from(-1, 1024 * 1024),
  "commandlog-slow-execution-max-len": from(0, 128),
  "commandlog-large-request-max-len": from(0, 128),
  "commandlog-large-reply-max-len": from(0, 128),
  "latency-monitor-threshold": from(0, 0),
  "latency-tracking": booleanSetting(true),
};

/** To read the clock twice costs about as much as a GET does. Of a brief command's calls, the first and a sample are timed. */
const ALWAYS_TIMED_CALLS = 256;
const TIMED_ONE_IN = 16;
/** Below this threshold of the slow log, someone wants to see fast commands in it. */
const CLOSE_WATCH_MICROSECONDS = 10_000;

export const elapsedSince = (startedAt: number | undefined): number | undefined =>
  startedAt === undefined ? undefined : monotonicMs() - startedAt;

/** More than RESP puts around one argument. */
const FRAME_BYTES = 16;

const requestBytes = (argv: readonly Bytes[]): number =>
  argv.reduce((sum, word) => sum + bulkHeader(word).length + word.length + 2, `*${argv.length}\r\n`.length);

/** Counts and times commands, for INFO, SLOWLOG, COMMANDLOG and LATENCY. Every command passes through `finished`. */
export class Meter {
  readonly logs = { slow: new CommandLog(), "large-request": new CommandLog(), "large-reply": new CommandLog() };
  readonly spikes = new Map<string, LatencySeries>();
  private latest: Call | undefined;
  /** A script that lets this pass has made no second error. */
  private errorInScript: Bytes | undefined;

  constructor(
    private readonly stats: Statistics,
    private readonly settings: Readonly<Settings<typeof METER_SETTINGS>["values"]>,
  ) {}

  /** For a command that was not let run. An unknown one has no description. */
  rejected(session: Session, command: Command | undefined, reply: Reply): void {
    if (command) this.stats.countsOf(command).rejected++;
    if (isError(reply)) this.countError(session, reply.text, false);
  }

  /** The time, if this call of the command is to be timed. */
  start(command: Command): number | undefined {
    const { settings } = this;
    const { calls } = this.stats.countsOf(command);
    const slow = settings["commandlog-execution-slower-than"];
    const isWatched = (slow >= 0 && slow < CLOSE_WATCH_MICROSECONDS) || settings["latency-monitor-threshold"] > 0;
    const isSampled = calls < ALWAYS_TIMED_CALLS || calls % TIMED_ONE_IN === 0;
    return !command.isBrief || isWatched || isSampled ? monotonicMs() : undefined;
  }

  /** A call that was not timed counts as long as the last that was. */
  finished(call: Call, elapsedMs: number | undefined, reply: Reply): void {
    const { stats, settings } = this;
    const { session, command, argv } = call;
    const counts = stats.countsOf(command);
    if (elapsedMs !== undefined) counts.lastMicroseconds = Math.round(elapsedMs * 1000);
    const microseconds = counts.lastMicroseconds;
    stats.commands++;
    (session.caller ?? session).commandCount++;
    counts.calls++;
    counts.microseconds += microseconds;
    if (settings["latency-tracking"]) counts.histogram[32 - Math.clz32(microseconds)]++;
    if (isError(reply)) {
      counts.failed++;
      this.countError(session, reply.text, command.isScript);
    }

    if (elapsedMs !== undefined) this.checkDuration(call, microseconds);
    let atMostBytes = FRAME_BYTES;
    for (let at = 0; at < argv.length; at++) atMostBytes += argv[at].length + FRAME_BYTES;
    if (atMostBytes >= settings["commandlog-request-larger-than"]) this.checkRequest(call);
    this.latest = call;
  }

  finishedLater(call: Call, startedAt: number | undefined, answer: Promise<Reply>): void {
    void answer.then((reply) => this.finished(call, elapsedSince(startedAt), reply));
  }

  /** Only the connection knows how long a reply has turned out. */
  replied(session: Session, bytes: number): void {
    const { latest, settings } = this;
    const large = settings["commandlog-reply-larger-than"];
    if (bytes >= large && large >= 0 && latest?.session === session)
      this.logs["large-reply"].add(latest, bytes, settings["commandlog-large-reply-max-len"]);
    this.latest = undefined;
  }

  private checkDuration(call: Call, microseconds: number): void {
    const { settings } = this;
    const slow = settings["commandlog-execution-slower-than"];
    if (microseconds >= slow && slow >= 0)
      this.logs.slow.add(call, microseconds, settings["commandlog-slow-execution-max-len"]);
    const spike = settings["latency-monitor-threshold"];
    if (spike > 0 && microseconds >= spike * 1000) this.noteSpike(call, Math.floor(microseconds / 1000));
  }

  private checkRequest(call: Call): void {
    const large = this.settings["commandlog-request-larger-than"];
    const bytes = large < 0 || call.session.caller ? -Infinity : requestBytes(call.argv);
    if (bytes >= large) this.logs["large-request"].add(call, bytes, this.settings["commandlog-large-request-max-len"]);
  }

  private noteSpike({ session, command }: Call, milliseconds: number): void {
    const event = command.isFast ? "fast-command" : "command";
    const series = this.spikes.get(event) ?? new LatencySeries();
    series.add({ unixSeconds: Math.floor(session.keyspace.now / 1000), milliseconds });
    this.spikes.set(event, series);
  }

  private countError({ caller }: Session, text: Bytes, isFromScript: boolean): void {
    const isPassedOn =
      isFromScript &&
      this.errorInScript !== undefined &&
      `${text} script: `.startsWith(`${this.errorInScript} script: `);
    if (!isPassedOn) this.stats.countError(text, isFromScript);
    this.errorInScript = caller ? text : undefined;
  }
}
