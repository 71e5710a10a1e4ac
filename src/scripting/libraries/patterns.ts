// Matching a pattern is one instruction to Lua, however long it backtracks, so the deadline is not checked during it.
// A match that could be slow runs under a watchdog instead; that costs too much to do for all of them.
import type { Bytes } from "../../base/bytes.js";
import { REGISTRY } from "../lua/c-api.js";
import type { Stack } from "../lua/stack.js";

const MOST_UNWATCHED_STEPS = 3e8;

/** Judges the subject and pattern in the first two arguments, erring on the side of caution. */
function mayBeSlow(lua: Stack): boolean {
  const pattern = lua.string(2) ?? "";
  const length = lua.length(1);
  let steps = (length + 1) * pattern.length;
  let repetitions = 0;
  for (let at = 0; at < pattern.length && steps <= MOST_UNWATCHED_STEPS; at++) {
    const escaped = pattern[at] === "%";
    if (escaped) at++;
    // Repetitions share out the subject, so the ways to try them grow as a binomial coefficient.
    if ((escaped ? "b123456789" : "*+-").includes(pattern[at])) steps *= 1 + length / ++repetitions;
    else if (!escaped && pattern[at] === "?") steps *= 2;
  }
  return steps > MOST_UNWATCHED_STEPS;
}

export function watchPatterns(setup: Stack, stringLibrary: number): void {
  setup.pushField(stringLibrary, "gsub");
  const plainGsub = setup.popIntoRegistry();

  /** Finds all matches and drops them: the real run calls back into the script, where it must not be cut off. */
  function rehearse(lua: Stack, pattern: Bytes, mostMatches: number): void {
    const { top } = lua;
    lua.pushItem(REGISTRY, plainGsub);
    lua.pushCopy(1);
    lua.results(pattern, "", mostMatches);
    lua.machine.deadline.watch(() => lua.protectedCall(4));
    lua.top = top;
  }

  for (const name of ["find", "match"]) {
    setup.intercept(stringLibrary, name, (lua, original) =>
      mayBeSlow(lua) ? lua.machine.deadline.watch(original) : original(),
    );
  }
  for (const name of ["gmatch", "gfind"]) {
    setup.intercept(stringLibrary, name, (lua, original) => {
      // To gmatch a leading caret is an ordinary character.
      if (mayBeSlow(lua)) rehearse(lua, lua.checkString(2).replace(/^\^/, "%^"), lua.length(1) + 1);
      return original();
    });
  }
  setup.intercept(stringLibrary, "gsub", (lua, original) => {
    if (mayBeSlow(lua)) rehearse(lua, lua.checkString(2), lua.checkInteger(4, lua.length(1) + 1));
    return original();
  });
}
