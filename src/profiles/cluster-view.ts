import type { Bytes } from "../base/bytes.js";

/** A cluster of several shards, as the search module sees it from the node that a client has asked. */
export interface ClusterView {
  /** Inside a transaction or a script, where a node cannot wait for the others. */
  readonly cannotWait: boolean;
  readonly isAllUp: boolean;
  isLocal(key: Bytes): boolean;
  /** Whether the node that holds the key is up. */
  isReachable(key: Bytes): boolean;
}

export const MEMBERS_UNREACHABLE = "Unable to contact all cluster members";
