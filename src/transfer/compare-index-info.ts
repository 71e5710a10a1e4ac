// FT.INFO of Valkey Search, of which only a part tells of the server's timing and memory.
import { inside, isArray, type Noted } from "./notation.js";
import { spell, spellBag } from "./order.js";
import type { Verdict } from "./verdict.js";

const VARYING = /^(capacity|state|backfill_.*|.*queue.*)$/;

/** Before 1.2 the fields come in no fixed order. */
function spellSteady(reply: Noted, name = ""): string {
  if (VARYING.test(name)) return "";
  if (!isArray(reply)) return spell(reply);
  const items = reply.map((item, at) =>
    spellSteady(item, at % 2 === 1 ? ((inside("+", reply[at - 1]) as string | undefined) ?? "") : ""),
  );
  return name === "attributes" ? spellBag(items) : items.join();
}

export const compareIndexInfo = (ours: Noted, theirs: Noted): Verdict =>
  spellSteady(ours) === spellSteady(theirs) ? "agrees" : "differs";
