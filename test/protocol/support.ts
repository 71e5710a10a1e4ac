import { CommandError } from "../../src/protocol/errors.js";
import { RequestReader } from "../../src/protocol/reader.js";

export const LIMITS = { maxBulkBytes: 512 * 2 ** 20, maxRequestBytes: 2 ** 30, authenticated: true };

/** The commands in a stream that arrives in packets of these sizes, then the protocol error if there is one. */
export function read(stream: string, sizes = [Infinity], limits = {}) {
  const reader = new RequestReader({ ...LIMITS, ...limits });
  const bytes = Buffer.from(stream, "latin1");
  const results: (string | string[])[] = [];
  try {
    for (let at = 0, packet = 0; at < bytes.length; packet++) {
      reader.feed(bytes.subarray(at, (at += sizes[packet % sizes.length])));
      for (let argv = reader.next(); argv; argv = reader.next()) results.push(argv);
    }
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    results.push(error.wireText);
  }
  return results;
}
