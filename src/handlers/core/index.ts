import bitmap from "../../../commands/bitmap.json" with { type: "json" };
import generic from "../../../commands/generic.json" with { type: "json" };
import geo from "../../../commands/geo.json" with { type: "json" };
import hash from "../../../commands/hash.json" with { type: "json" };
import hyperloglog from "../../../commands/hyperloglog.json" with { type: "json" };
import list from "../../../commands/list.json" with { type: "json" };
import set from "../../../commands/set.json" with { type: "json" };
import sortedSet from "../../../commands/sorted-set.json" with { type: "json" };
import stream from "../../../commands/stream.json" with { type: "json" };
import string from "../../../commands/string.json" with { type: "json" };
import type { Family } from "../../execution/family.js";
import { expiryHandlers } from "./expiry.js";
import { genericHandlers } from "./generic.js";
import { hashFieldHandlers } from "./hash-fields.js";
import { hashHandlers } from "./hash.js";
import { listHandlers } from "./list.js";
import { setHandlers } from "./set.js";
import { sortHandlers } from "./sort.js";
import { sortedSetAlgebraHandlers } from "./sorted-set-algebra.js";
import { sortedSetRangeHandlers } from "./sorted-set-ranges.js";
import { sortedSetHandlers } from "./sorted-set.js";
import { stringHandlers } from "./string.js";

export const coreFamilies: readonly Family[] = [
  { spec: generic, handlers: { ...genericHandlers, ...expiryHandlers, ...sortHandlers } },
  { spec: string, handlers: stringHandlers },
  { spec: hash, handlers: { ...hashHandlers, ...hashFieldHandlers } },
  { spec: list, handlers: listHandlers },
  { spec: set, handlers: setHandlers },
  { spec: sortedSet, handlers: { ...sortedSetHandlers, ...sortedSetRangeHandlers, ...sortedSetAlgebraHandlers } },
  ...[bitmap, geo, hyperloglog, stream].map((spec) => ({ spec, handlers: {} })),
];
