import type { Bytes } from "../../../base/bytes.js";
import { map, type ProtocolVersion, type Reply } from "../../../protocol/reply.js";
import { otherContent } from "../../../search/aggregate/loading.js";
import { isList, isNil, type Row, type Value } from "../../../search/aggregate/value.js";
import { named, resultsMap } from "../replies.js";
import type { Properties } from "./properties.js";
import { toText } from "./values.js";

/** What a reply needs besides its rows. */
export interface Output {
  readonly properties: Properties;
  readonly total: number;
  readonly warnings: readonly Bytes[];
}

const valueReply = (value: Value): Reply =>
  isNil(value) ? null : isList(value) ? value.map(valueReply) : toText(value);

function pairsOf(row: Row, { slots, contentSlot }: Properties): Reply[] {
  const pairs: Reply[] = contentSlot === undefined ? [] : [...otherContent(row[contentSlot], slots)].flat();
  for (const [name, slot] of slots) if (row[slot] !== undefined) pairs.push(name, valueReply(row[slot]));
  return pairs;
}

export function aggregateReply(rows: readonly Row[], output: Output, protocol: ProtocolVersion): Reply {
  const { properties, total, warnings } = output;
  const results = rows.map((row) => pairsOf(row, properties));
  if (protocol === 2) return [total, ...results];
  return resultsMap(
    results.map((pairs) => named({ extra_attributes: map(pairs), values: [] })),
    total,
    warnings,
  );
}
