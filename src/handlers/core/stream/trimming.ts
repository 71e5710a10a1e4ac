// The options that XADD and XTRIM share.
import type { Bytes } from "../../../base/bytes.js";
import type { DataSettings } from "../../../keyspace/settings.js";
import type { Threshold } from "../../../keyspace/stream/stream.js";
import type { ArgReader } from "../../../protocol/args.js";
import { refusal } from "../../../protocol/errors.js";
import { parseId } from "./ids.js";

const BLOCKS_AT_A_TIME = 100;
const ENTRIES_WITHOUT_BLOCK_SIZE = 10_000;
const MOST_ENTRIES_BY_DEFAULT = 1_000_000;

export interface Trimming {
  readonly threshold: Threshold;
  /** Set by `~`: only whole blocks go, and at most this many entries. */
  readonly roughLimit: number | undefined;
}

function parseCount(args: ArgReader, option: Bytes): number {
  const count = args.integer();
  if (count < 0) throw refusal(`The ${option} argument must be >= 0.`);
  return count;
}

const defaultLimit = (settings: DataSettings): number =>
  Math.min(
    BLOCKS_AT_A_TIME * settings["stream-node-max-entries"] || ENTRIES_WITHOUT_BLOCK_SIZE,
    MOST_ENTRIES_BY_DEFAULT,
  );

/** Gathers the options from among others, and judges them together once all are read. */
export class TrimmingOptions {
  private threshold: Threshold | undefined;
  private isRough = false;
  private limit: number | undefined;

  /** Returns whether one of them came next. */
  accept(args: ArgReader): boolean {
    const option = args.remaining > 1 && ["MAXLEN", "MINID", "LIMIT"].find((word) => args.accept(word));
    if (!option) return false;
    if (option === "LIMIT") {
      this.limit = parseCount(args, option);
      return true;
    }
    if (this.threshold) throw refusal("syntax error, MAXLEN and MINID options at the same time are not compatible");
    if (args.remaining > 1) this.isRough = !args.accept("=") && args.accept("~");
    this.threshold = option === "MAXLEN" ? { length: parseCount(args, option) } : { id: parseId(args.next()) };
    return true;
  }

  finish(settings: DataSettings, { isRequired = false } = {}): Trimming | undefined {
    const { threshold, isRough, limit } = this;
    if (!threshold && limit) throw refusal("syntax error, LIMIT cannot be used without specifying a trimming strategy");
    if (!threshold && isRequired) throw refusal("syntax error, XTRIM must be called with a trimming strategy");
    if (limit !== undefined && !isRough)
      throw refusal("syntax error, LIMIT cannot be used without the special ~ option");
    return threshold && { threshold, roughLimit: isRough ? (limit ?? defaultLimit(settings)) || Infinity : undefined };
  }
}
