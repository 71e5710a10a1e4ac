import type { Trail } from "../../../json/place.js";
import { breaksPointer, pointerOf } from "../../../json/valkey/pointer.js";
import type { JsonValue } from "../../../json/value.js";
import type { Defect } from "../../defect.js";

interface Target {
  readonly trail: Trail;
  /** Whether the member is yet to be added. */
  readonly isNew: boolean;
}

/** Imitated as where the write goes, if anywhere. */
export const jsonNameUnescaped: Defect<Target, { readonly pointer: Trail | undefined }> = {
  code: "json-name-unescaped",
  detect: ({ trail, isNew }) =>
    breaksPointer(trail, isNew)
      ? "valkey-json takes a `/` in the name of a new member for a step down, and writes nothing by a name with a " +
        "`~`; replace the parent as a whole."
      : undefined,
  imitate: ({ trail, isNew }) => ({ pointer: pointerOf(trail, isNew) }),
};

interface Assignment {
  /** What the path has found, before it is replaced. */
  readonly found: readonly { readonly value: JsonValue }[];
  readonly additions: number;
}

/** The module exchanges a single match with the new value, and then adds what it holds. */
export const jsonOldValueAdded: Defect<Assignment, { readonly value: JsonValue }> = {
  code: "json-old-value-added",
  detect: ({ found, additions }) =>
    found.length === 1 && additions > 0
      ? "valkey-json gives new members the old value of the one member that the path also finds; " +
        "write to each place with a command of its own."
      : undefined,
  imitate: ({ found }) => found[0],
};
