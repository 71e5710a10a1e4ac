export type Verdict =
  | "agrees"
  | "differs"
  | "replies that vary by nature"
  | "pages cut from an undefined order"
  | "commands that crash or stall the real server";
