export type Verdict =
  | "agrees"
  | "differs"
  | "replies that vary by nature"
  | "pages cut from an undefined order"
  | "approximate results of HNSW"
  | "replies that the real server does not repeat"
  | "commands that crash or stall the real server"
  | "replies of the real server that are not RESP";
