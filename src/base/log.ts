import { type Context, describe } from "./errors.js";

export const LOG_LEVELS = ["debug", "verbose", "notice", "warning", "nothing"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** Receives one line at a time, without its line break. */
export type LogSink = (line: string) => void;

export class Log {
  constructor(
    private readonly settings: { readonly loglevel: LogLevel },
    private readonly sink: LogSink,
  ) {}

  verbose(message: string, context: Context = {}): void {
    this.write("verbose", message, context);
  }

  notice(message: string, context: Context = {}): void {
    this.write("notice", message, context);
  }

  warning(message: string, context: Context = {}): void {
    this.write("warning", message, context);
  }

  private write(level: LogLevel, message: string, context: Context): void {
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(this.settings.loglevel)) return;
    this.sink(`${new Date().toISOString()} ${level} ${describe(message, context)}`);
  }
}
