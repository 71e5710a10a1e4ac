// A recording is a file of JSON lines: a header, then events in the order in which they took effect.
import { decodeUtf8 } from "../base/bytes.js";
import { messageOf, StructuredError } from "../base/errors.js";
import { files } from "../base/files.js";
import { decodeLines } from "../base/text-file.js";
import type { ProfileName } from "../profiles/identity.js";
import type { Noted, Text } from "./notation.js";

export const RECORDING_FORMAT = { recording: "valkey-search-emulator", version: 1 } as const;

export type RecordedEvent =
  /** Most commands have one reply; SUBSCRIBE has one for each channel. */
  | {
      readonly event: "command";
      readonly client: number;
      readonly send: readonly Text[];
      readonly replies: readonly Noted[];
      /** By the emulator's clock, if the command sets a deadline. */
      readonly time?: number;
      /** The reply may owe something to a control for which a real server has no counterpart. */
      readonly staged?: true;
      /** The shard to which the client is connected. */
      readonly node?: number;
    }
  /** A command that waits for another client, and the end of its wait. */
  | { readonly event: "blocked"; readonly client: number; readonly send: readonly Text[] }
  | {
      readonly event: "unblocked";
      readonly client: number;
      readonly replies: readonly Noted[];
      readonly waitedMs: number;
    }
  | { readonly event: "closed"; readonly client: number }
  /** A change that no client's command made: earlier data, a fixture, a reset, a key's expiry. */
  | { readonly event: "setup"; readonly db: number; readonly send: readonly Text[]; readonly time?: number };

export interface Recording {
  readonly compat: ProfileName;
  readonly events: readonly (RecordedEvent & { readonly line: number })[];
}

type Fields = Readonly<Record<string, unknown>>;

const isText = (text: unknown): boolean => typeof text === "string" || typeof (text as Fields)?.base64 === "string";

const FIELD_CHECKS: Readonly<Record<string, (value: unknown) => boolean>> = {
  client: Number.isInteger,
  db: Number.isInteger,
  waitedMs: Number.isInteger,
  replies: Array.isArray,
  send: (value) => Array.isArray(value) && value.length > 0 && value.every(isText),
};

const FIELDS_BY_EVENT = new Map<unknown, readonly string[]>([
  ["command", ["client", "send", "replies"]],
  ["blocked", ["client", "send"]],
  ["unblocked", ["client", "replies", "waitedMs"]],
  ["closed", ["client"]],
  ["setup", ["db", "send"]],
]);

function parseLine(text: string): Fields {
  try {
    return Object(JSON.parse(text)) as Fields;
  } catch {
    return {};
  }
}

/** Checks the whole file, so that a damaged one sends nothing to a server. */
export async function readRecording(file: string): Promise<Recording> {
  const content = await files()
    .readFile(file)
    .catch((error: unknown) => {
      throw new StructuredError("cannot read the recording", { file, cause: messageOf(error) });
    });
  const [header, ...events] = decodeLines(content, file).flatMap((text, index): Fields[] =>
    text.trim() === "" ? [] : [{ ...parseLine(decodeUtf8(text)), line: index + 1 }],
  );
  if (header?.recording !== RECORDING_FORMAT.recording)
    throw new StructuredError("the file is not a recording made with --record", { file });
  if (header.version !== RECORDING_FORMAT.version)
    throw new StructuredError("the recording has an unknown format version", { file, version: String(header.version) });
  for (const event of events)
    if (!FIELDS_BY_EVENT.get(event.event)?.every((field) => FIELD_CHECKS[field](event[field])))
      throw new StructuredError("a line of the recording is damaged", { file, line: Number(event.line) });
  return { compat: header.compat as ProfileName, events: events as unknown as Recording["events"] };
}
