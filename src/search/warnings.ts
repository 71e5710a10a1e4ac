import type { Bytes } from "../base/bytes.js";

export const WARNING_CODES = [
  "hyphen-negates",
  "stop-word-in-phrase",
  "value-not-indexed",
  "field-not-loaded",
  "default-limit",
  "unsorted-paging",
  "expansion-limit",
  "partial-results",
  "option-ignored",
  "negation-misses-keys",
  "cosine-not-normalized",
  "json-tilde-escapes",
  "needs-other-profile",
  "client-misreads-reply",
  "stem-variants-lost",
  "phrase-swallows-next-term",
  "alternatives-lost-in-cluster",
  "star-crashes-cluster",
  "hits-lost-in-cluster",
  "renamed-field-swapped-in-cluster",
  "proximity-greedy",
  "sort-ignored",
  "stale-hit-after-overwrite",
  "flush-keeps-index",
  "knn-ignores-text",
  "tag-lost-on-case-change",
  "offset-applied-twice",
  "json-name-unescaped",
  "json-old-value-added",
  "json-partial-write",
  "json-match-skipped",
  "json-member-missed",
  "phonetic-ignored",
  "rows-lost-after-error",
  "flush-drops-index",
  "parameter-misread",
  "hits-depend-on-order",
  "highlight-shifted",
  "hidden-by-field-expiry",
  "write-not-indexed",
] as const;

export type WarningCode = (typeof WARNING_CODES)[number];

/** Reports a trap or defect of the real server, in one sentence: what it does, and what to write instead. */
export type Warn = (code: WarningCode, message: Bytes) => void;
