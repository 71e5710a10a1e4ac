import type { Bytes } from "../base/bytes.js";
import { RequestReader } from "../protocol/reader.js";

const NO_LIMITS = { maxBulkBytes: Infinity, maxRequestBytes: Infinity, authenticated: true };

/** The whole commands in a piece of RESP, each with the offset at which it ends. */
export function* commandsIn(resp: Buffer): Generator<{ argv: Bytes[]; end: number }, void> {
  const reader = new RequestReader(NO_LIMITS);
  reader.feed(resp);
  for (let argv; (argv = reader.next());) yield { argv, end: resp.length - reader.buffered };
}
