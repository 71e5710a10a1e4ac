export type Verdict =
  | "agrees"
  | "differs"
  | "replies that vary by nature"
  | "pages cut from an undefined order"
  | "approximate results of HNSW"
  | "replies under a held backfill or a tokenizer of the test's"
  | "commands that crash or stall the real server";
