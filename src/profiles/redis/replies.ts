import type { Bytes } from "../../base/bytes.js";
import { double, map, type Reply, status } from "../../protocol/reply.js";
import { formatDouble } from "../../base/numbers.js";

/** A map whose names are ours. The module sends them as status lines. */
export const named = (entries: Readonly<Record<string, Reply | undefined>>): Reply =>
  map(Object.entries(entries).flatMap(([name, value]) => (value === undefined ? [] : [status(name), value])));

/** As C's `%f`. */
export const fixed = (value: number): Bytes => (Number.isFinite(value) ? value.toFixed(6) : formatDouble(value));

export const real = (value: number): Reply => double(formatDouble(value));

/** The RESP3 reply of FT.SEARCH and FT.AGGREGATE. */
export const resultsMap = (results: readonly Reply[], total: number, warnings: readonly Bytes[]): Reply =>
  named({ attributes: [], format: status("STRING"), results, total_results: total, warning: warnings.map(status) });
