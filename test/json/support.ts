import { fc } from "../support/properties.js";

export const name = fc.constantFrom("a", "b", "c");

/** Small documents with few names, so that random paths find something. */
export const { value: smallDocument } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4, depthSize: "xlarge" },
    fc.oneof(fc.integer({ min: 0, max: 3 }), fc.constantFrom("x", "y", true, null)),
    { weight: 2, arbitrary: fc.array(tie("value"), { maxLength: 4 }) },
    { weight: 2, arbitrary: fc.dictionary(name, tie("value"), { noNullPrototype: true }) },
  ),
}));

/** Gives `fallback` for an error of the expected class, and lets any other through. */
export function resultOr(expected: new (...args: never[]) => Error, fallback: unknown, attempt: () => unknown) {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof expected) return fallback;
    throw error;
  }
}
