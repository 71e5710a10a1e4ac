/** One primary, as the search module sees it. */
export interface NodeView {
  readonly isUp: boolean;
  holdsSlot(slot: number): boolean;
}

/** A cluster of several shards, as the search module sees it from the node that a client has asked. */
export interface ClusterView {
  /** Inside a transaction or a script, where a node cannot wait for the others. */
  readonly cannotWait: boolean;
  readonly isAllUp: boolean;
  readonly local: NodeView;
  /** The local one too. */
  readonly nodes: readonly NodeView[];
}

export const MEMBERS_UNREACHABLE = "Unable to contact all cluster members";
