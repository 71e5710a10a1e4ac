import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import type { Options } from "../options.js";
import type { Comparison } from "./comparison.js";

/** The saved results, from which the chart is drawn. */
export interface Figures extends Pick<Comparison, "pairings">, Pick<Options, "docs" | "runs" | "seconds"> {
  readonly date: string;
  readonly machine: string;
}

const FILE = new URL("../figures.json", import.meta.url);

const toHundredths = (_name: string, value: unknown): unknown =>
  typeof value === "number" ? Number(value.toFixed(2)) : value;

export function saveFigures({ pairings, refusals }: Comparison, { docs, runs, seconds }: Options): void {
  if (refusals.length > 0) throw new Error("rows are missing; nothing saved");
  const processor = cpus()[0]?.model.trim() ?? process.arch;
  const machine = `${availableParallelism()} cores of ${processor}, ${process.platform}, Node ${process.versions.node}`;
  const figures: Figures = { date: new Date().toISOString().slice(0, 10), machine, docs, runs, seconds, pairings };
  writeFileSync(FILE, `${JSON.stringify(figures, toHundredths, 2)}\n`);
}

export function readFigures(): Figures {
  if (!existsSync(FILE)) throw new Error('there is no bench/figures.json yet; "npm run bench -- --save" writes it');
  return JSON.parse(readFileSync(FILE, "utf8")) as Figures;
}
