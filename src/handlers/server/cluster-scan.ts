// A cursor of CLUSTERSCAN holds a hash tag, so that a client sends it to the node that has the slots to scan next.
import type { Bytes } from "../../base/bytes.js";
import { lazy } from "../../base/lazy.js";
import type { Router } from "../../execution/cluster/router.js";
import type { Session } from "../../execution/session.js";
import { ArgReader, parseInteger } from "../../protocol/args.js";
import { refusal } from "../../protocol/errors.js";
import type { Reply } from "../../protocol/reply.js";
import { SLOT_COUNT, slotOf, slotOfPattern } from "../../protocol/slots.js";
import { parseScanOptions, scanKeys } from "../core/scan.js";

const tagsBySlot = lazy(() => {
  const tags = new Map<number, Bytes>();
  for (let tried = 0; tags.size < SLOT_COUNT; tried++) {
    const tag = tried.toString(36);
    if (!tags.has(slotOf(tag))) tags.set(slotOf(tag), tag);
  }
  return tags;
});

const cursorAt = (slot: number, position: number): Bytes => `0-{${tagsBySlot().get(slot)}}-${position}`;

/** Takes SLOT out from among the options of SCAN. */
function splitOptions(args: ArgReader): { readonly slot: number | undefined; readonly others: ArgReader } {
  const others: Bytes[] = [];
  let slot: number | undefined;
  while (!args.done) {
    if (args.remaining < 2 || !args.accept("SLOT")) {
      others.push(...args.take(Math.min(args.remaining, 2)));
      continue;
    }
    if (slot !== undefined) throw refusal("SLOT option can only be specified once");
    slot = parseInteger(args.next()) ?? -1;
    if (slot < 0 || slot >= SLOT_COUNT) throw refusal("Invalid or out of range slot");
  }
  return { slot, others: new ArgReader(others, 0) };
}

export function clusterScan(session: Session, args: ArgReader, { topology }: Router): Reply {
  const cursor = args.next();
  const { slot, others } = splitOptions(args);
  const options = parseScanOptions(session, others, "SCAN");
  const matchSlot = slotOfPattern(options.pattern);
  const onlySlot = slot ?? matchSlot;
  if (cursor === "0") return [onlySlot === (matchSlot ?? onlySlot) ? cursorAt(onlySlot ?? 0, 0) : "0", []];

  const [, position] = /^\d+-\{[^}]+\}-(\d+)$/.exec(cursor) ?? [];
  if (position === undefined) throw refusal("Invalid cursor");
  const first = slotOf(cursor);
  if (slot !== undefined && slot !== first) throw refusal("Cursor slot mismatch with SLOT argument");
  const last = onlySlot === undefined ? topology.lastSlotOfRun(first) : first;
  const page = scanKeys(session, Number(position), options, (key) => slotOf(key) >= first && slotOf(key) <= last);
  if (page.cursor !== 0) return [cursorAt(first, page.cursor), page.keys];
  return [onlySlot !== undefined || last + 1 === SLOT_COUNT ? "0" : cursorAt(last + 1, 0), page.keys];
}
