// What a record holds: commands in RESP, among them two of our own whose names begin with "@".
import { type Bytes, decodeUtf8, encodeUtf8 } from "../base/bytes.js";
import { encodeCommand } from "../protocol/writer.js";
import type { TokenizerChoice } from "../search/analysis/tokenizer.js";
import { commandsIn } from "./commands-in.js";
import type { StoredWrite } from "./dump.js";

/** Goes up when a command that has been logged comes to mean something else. The first release wrote none. */
export const RULES_VERSION = 2;

export interface Payload {
  readonly time: number;
  readonly writes: readonly StoredWrite[];
}

export function encodePayload({ time, writes }: Payload): Bytes[] {
  const pieces = [encodeCommand(["@TIME", String(time), String(RULES_VERSION)])];
  let selected = 0;
  for (const { db, argv, tokenizer } of writes) {
    if (db !== selected) pieces.push(encodeCommand(["SELECT", String((selected = db))]));
    if (tokenizer) pieces.push(encodeCommand(["@TOKENIZER", encodeUtf8(tokenizer.name), String(tokenizer.version)]));
    pieces.push(encodeCommand(argv));
  }
  return pieces;
}

export function decodePayload(payload: Buffer): Payload & { readonly rulesVersion: number } {
  const writes: StoredWrite[] = [];
  let [time, rulesVersion] = [0, RULES_VERSION];
  let db = 0;
  let tokenizer: TokenizerChoice | undefined;
  for (const { argv } of commandsIn(payload)) {
    if (argv[0] === "@TIME") [time, rulesVersion] = [Number(argv[1]), Number(argv[2] ?? 1)];
    else if (argv[0] === "SELECT") db = Number(argv[1]);
    else if (argv[0] === "@TOKENIZER") tokenizer = { name: decodeUtf8(argv[1]), version: Number(argv[2]) };
    else {
      writes.push({ db, argv, tokenizer });
      tokenizer = undefined;
    }
  }
  return { time, writes, rulesVersion };
}
