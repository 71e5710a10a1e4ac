import { noteBuffer, type Text } from "../../src/transfer/notation.js";
import type { Command } from "../case.js";

/** An argument, or any nesting of them. */
export type Part = Text | number | readonly Part[];

export const words = (text: string): string[] => text.split(/\s+/).filter((word) => word !== "");

export const flatten = (part: Part): Text[] =>
  Array.isArray(part) ? part.flatMap(flatten) : [typeof part === "number" ? String(part) : (part as Text)];

/** The literal text is split at spaces; what is put into it never is. */
export const cmd = (literals: TemplateStringsArray, ...parts: Part[]): Command =>
  literals.flatMap((literal, at) => flatten([words(literal), parts[at] ?? []]));

/** The arguments after their number, as in `LOAD 2 a b`. */
export const counted = (part: Part): Part => [flatten(part).length, part];

export const bytes = (...values: number[]): Text => noteBuffer(Buffer.from(values));
