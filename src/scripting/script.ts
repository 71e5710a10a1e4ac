import type * as Crypto from "node:crypto";
import type { Bytes } from "../base/bytes.js";
import { lazyPackage } from "../base/lazy.js";

const crypto = lazyPackage<typeof Crypto>("node:crypto");

export const sha1Hex = (bytes: Bytes): Bytes => crypto().createHash("sha1").update(bytes, "latin1").digest("hex");

export interface Script {
  readonly sha: Bytes;
  /** As it was sent. */
  readonly body: Bytes;
  /** Those of its shebang, if it has one. */
  readonly flags: ReadonlySet<Bytes> | undefined;
}
