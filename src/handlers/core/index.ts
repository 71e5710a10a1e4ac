import bitmap from "../../../commands/bitmap.json" with { type: "json" };
import dump from "../../../commands/dump.json" with { type: "json" };
import generic from "../../../commands/generic.json" with { type: "json" };
import geo from "../../../commands/geo.json" with { type: "json" };
import hash from "../../../commands/hash.json" with { type: "json" };
import hyperloglog from "../../../commands/hyperloglog.json" with { type: "json" };
import list from "../../../commands/list.json" with { type: "json" };
import set from "../../../commands/set.json" with { type: "json" };
import sortedSet from "../../../commands/sorted-set.json" with { type: "json" };
import stream from "../../../commands/stream.json" with { type: "json" };
import string from "../../../commands/string.json" with { type: "json" };
import { late } from "../../base/late.js";
import { type Family, family } from "../../execution/family.js";
import { expiryHandlers } from "./expiry.js";
import { genericHandlers } from "./generic.js";
import { hashFieldHandlers } from "./hash-fields.js";
import { hashHandlers } from "./hash.js";
import { memoryUsageHandlers } from "./memory-usage.js";
import { objectHandlers } from "./object.js";
import { sortHandlers } from "./sort.js";
import { stringHandlers } from "./string.js";

export const coreFamilies: readonly Family[] = [
  family(generic, {
    ...genericHandlers,
    ...expiryHandlers,
    ...objectHandlers,
    ...memoryUsageHandlers,
    ...sortHandlers,
  }),
  { spec: dump, handlers: late(async () => (await import("./dump.js")).dumpHandlers) },
  family(string, stringHandlers),
  family(hash, { ...hashHandlers, ...hashFieldHandlers }),
  { spec: list, handlers: late(async () => (await import("./list.js")).listHandlers) },
  { spec: set, handlers: late(async () => (await import("./set.js")).setHandlers) },
  { spec: sortedSet, handlers: late(async () => (await import("./sorted-set/index.js")).sortedSetHandlers) },
  { spec: stream, handlers: late(async () => (await import("./stream/index.js")).streamHandlers) },
  { spec: bitmap, handlers: late(async () => (await import("./bitmap/index.js")).bitmapHandlers) },
  { spec: hyperloglog, handlers: late(async () => (await import("./hyperloglog.js")).hyperLogLogHandlers) },
  { spec: geo, handlers: late(async () => (await import("./geo/index.js")).geoHandlers) },
];
