import type { Bytes } from "../../base/bytes.js";
import { double, map, type Reply, status } from "../../protocol/reply.js";
import { formatDouble } from "../../base/numbers.js";

/** A map whose names are ours. The module sends them as status lines. */
export const named = (entries: Readonly<Record<string, Reply | undefined>>): Reply =>
  map(Object.entries(entries).flatMap(([name, value]) => (value === undefined ? [] : [status(name), value])));

/** As C's `%f`. */
export const fixed = (value: number): Bytes =>
  Number.isFinite(value) ? (Object.is(value, -0) ? "-" : "") + value.toFixed(6) : formatDouble(value);

export const real = (value: number): Reply => double(formatDouble(value));

/** A user's text in a status line. */
export const line = (text: Bytes): Reply =>
  status(text.replace(/[\r\n]/g, (found) => (found === "\r" ? "\\r" : "\\n")));
