import type { Text } from "../src/transfer/notation.js";

export type Command = readonly Text[];

export interface Step {
  readonly send: Command;
  /** Which connection sends it. By default the first, 0. */
  readonly client?: number;
}

/** Starts on an empty server. */
export interface Case {
  readonly name: string;
  readonly steps: readonly Step[];
}

/** The arguments as text, for looking at. One that is not UTF-8 shows as a replacement character. */
export const wordsOf = (command: Command): string[] => command.map((arg) => (typeof arg === "string" ? arg : "\ufffd"));

export const nameOf = ([name]: Command): string => (typeof name === "string" ? name.toUpperCase() : "");
