import type { Defect } from "./defect.js";

/** Both JSON modules have it. Imitated as whether what was done is kept. */
export const jsonPartialWrite: Defect<{ readonly changed: number }, boolean> = {
  code: "json-partial-write",
  detect: ({ changed }) =>
    changed > 0
      ? "When a write to several places fails part-way, the real JSON module keeps what it has done, and neither " +
        "logs nor indexes that; write to each place with a command of its own."
      : undefined,
  imitate: () => true,
};
