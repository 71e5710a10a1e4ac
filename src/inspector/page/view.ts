import type { IndexInfo, Overview } from "../api.js";
import type { Params } from "./route.js";

export interface ViewProps {
  readonly overview: Overview;
  readonly params: Params;
}

export const dbIn = (params: Params): number => Number(params.db ?? 0);

/** The index that the address names, or if it names none, the first. */
export const indexIn = (params: Params, indexes: readonly IndexInfo[]): IndexInfo | undefined =>
  params.index === undefined
    ? indexes[0]
    : indexes.find(({ db, index }) => index === params.index && db === dbIn(params));

export const number = (count: number): string => count.toLocaleString("en");

export const counted = (count: number, noun: string): string => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
