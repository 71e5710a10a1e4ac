// Where RedisJSON contradicts its documentation. Each is imitated as whether the write goes the module's way.
import type { Defect } from "../defect.js";

export const jsonMatchSkipped: Defect<{ readonly skipped: number }, boolean> = {
  code: "json-match-skipped",
  detect: ({ skipped }) =>
    skipped > 0
      ? "RedisJSON skips a match whose name or index begins with that of another, such as items 10 to 19 beside " +
        "item 1; write to each place with a command of its own, or replace their parent."
      : undefined,
  imitate: () => true,
};

export const jsonMemberMissed: Defect<{ readonly meant: unknown; readonly taken: unknown }, boolean> = {
  code: "json-member-missed",
  detect: ({ meant, taken }) =>
    JSON.stringify(meant) === JSON.stringify(taken)
      ? undefined
      : "RedisJSON cannot write to a member that a filter chose, nor by a name with a backslash in it; " +
        "replace the parent as a whole.",
  imitate: () => true,
};
