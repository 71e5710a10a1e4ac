// Between the server's bytes and the text that the page shows, takes as input, and keeps in its links.
import { type Bytes, decodeUtf8, encodeUtf8, isValidUtf8 } from "../base/bytes.js";
import { quoteArgument } from "../protocol/inline.js";
import { clip } from "../testing/values.js";
import type { Spelled, Warning } from "./api.js";

const CHARACTER = String.raw`[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}`;
/** All but printable ASCII, and a backslash that would be taken for the start of an escape. */
const DOUBTFUL = new RegExp(String.raw`${CHARACTER}|[^ -~]|\\(?=x[\da-f]{2})`, "g");
/** Characters without a shape, among them those that turn the text around them backwards. */
const UNSEEN = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u;

const escaped = (bytes: Bytes): Spelled =>
  Array.from(bytes, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`).join("");

const shows = (bytes: Bytes): boolean => bytes.length > 1 && isValidUtf8(bytes) && !UNSEEN.test(decodeUtf8(bytes));

export const spell = (bytes: Bytes): Spelled =>
  bytes.replace(DOUBTFUL, (some) => (shows(some) ? decodeUtf8(some) : escaped(some)));

export const unspell = (text: Spelled): Bytes =>
  encodeUtf8(text).replace(/\\x([\da-f]{2})/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

export const isBinary = (bytes: Bytes): boolean => /[\0-\x08]/.test(bytes) || !isValidUtf8(bytes);

/** As at redis-cli's prompt, with as little quoting as will do. Its escapes are redis-cli's, so it needs no `unspell`. */
function quoted(argument: Bytes): Spelled {
  const text = spell(argument);
  if (isBinary(argument) || text !== decodeUtf8(argument) || /'|\\$/.test(text)) return quoteArgument(argument);
  return /^[^\s"]+$/.test(text) ? text : `'${text}'`;
}

export const lineOf = (argv: readonly Bytes[]): Spelled => argv.map(quoted).join(" ");

const LONGEST_ARGUMENT = 300;
const LONGEST_BINARY = 16;
const MOST_ARGUMENTS = 60;

/** For reading only. */
export function shortLineOf(argv: readonly Bytes[]): Spelled {
  const words = argv.slice(0, MOST_ARGUMENTS).map((argument) => {
    const head = clip(argument, LONGEST_ARGUMENT);
    return argument.length > LONGEST_BINARY && isBinary(head) ? `‹${argument.length} bytes›` : quoted(head);
  });
  return words.join(" ") + (argv.length > MOST_ARGUMENTS ? " …" : "");
}

export const forShell = (word: string): string =>
  /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;

/** The arguments of redis-cli for a POSIX shell, which cannot pass every byte as it is. */
export function shellWordsOf(argv: readonly Bytes[]): string[] {
  const isPlain = argv.every((argument) => spell(argument) === decodeUtf8(argument));
  if (isPlain) return argv.map((argument) => forShell(decodeUtf8(argument)));
  return ["--quoted-input", ...argv.map((word) => (/^[\w.]+$/.test(word) ? word : forShell(quoteArgument(word))))];
}

/** A warning's sentence says what the real server does, and after its last semicolon, what to do about it. */
export function warningOf(code: string, sentence: Bytes): Warning {
  const text = spell(sentence);
  const cut = text.lastIndexOf("; ");
  if (cut < 0) return { code, what: text };
  return { code, what: `${text.slice(0, cut)}.`, cure: text.slice(cut + 2).replace(/^[a-z]/, (a) => a.toUpperCase()) };
}
