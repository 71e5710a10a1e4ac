import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import type { Options } from "../options.js";
import { BASELINE, type Column, OURS } from "./column.js";
import type { Comparison } from "./comparison.js";
import type { EmptyPeer } from "./peers.js";
import { RATE_ROWS, RECORDED_DOCUMENTS } from "./recorded.js";

/** The saved results, from which the chart is drawn. */
export interface Figures {
  readonly date: string;
  readonly machine: string;
  readonly runs: number;
  readonly seconds: number;
  /** The PING rate of a plain redis-server in the same run. */
  readonly plainPing: number;
  readonly emulator: Column;
  readonly miniSearch: Column;
}

const FILE = new URL("../figures.json", import.meta.url);

/** Says at once, rather than after the work, if the figures could not stand beside the recorded ones. */
export function requireSavable({ docs }: Options, peers: readonly EmptyPeer[]): void {
  if (docs !== RECORDED_DOCUMENTS) throw new Error(`--save needs the recorded size, ${RECORDED_DOCUMENTS} documents`);
  if (!peers.some(({ plain }) => plain)) throw new Error("--save needs a plain redis-server as a --peer, to scale by");
}

const toHundredths = (_name: string, value: unknown): unknown =>
  typeof value === "number" ? Number(value.toFixed(2)) : value;

export function saveFigures({ measured, plainPing }: Comparison, { runs, seconds }: Options): void {
  if (!plainPing || !RATE_ROWS.every((row) => measured[OURS][row])) throw new Error("rows are missing; nothing saved");
  const processor = cpus()[0]?.model.trim() ?? process.arch;
  const figures: Figures = {
    date: new Date().toISOString().slice(0, 10),
    machine: `${availableParallelism()} cores of ${processor}, ${process.platform}, Node ${process.versions.node}`,
    runs,
    seconds,
    plainPing,
    emulator: measured[OURS],
    miniSearch: measured[BASELINE],
  };
  writeFileSync(FILE, `${JSON.stringify(figures, toHundredths, 2)}\n`);
}

export function readFigures(): Figures {
  if (!existsSync(FILE)) throw new Error('there is no bench/figures.json yet; "npm run bench -- --save" writes it');
  return JSON.parse(readFileSync(FILE, "utf8")) as Figures;
}
