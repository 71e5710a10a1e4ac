/** What a reply makes of a hit whose key no longer holds what was indexed. */
export type Ghost = "shown-empty" | "left-out";
