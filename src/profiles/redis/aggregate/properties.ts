import type { Bytes } from "../../../base/bytes.js";
import type { Hash } from "../../../keyspace/hash.js";
import { checkLimit } from "../../../search/aggregate/limits.js";
import { type Loader, loadStage } from "../../../search/aggregate/loading.js";
import { DOC_SLOT } from "../../../search/aggregate/pipeline.js";
import type { Stage } from "../../../search/aggregate/stages.js";
import type { Row } from "../../../search/aggregate/value.js";
import { invalid } from "../arguments.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import type { Loaded } from "../request/request.js";
import { documentLoader, sortableLoader } from "./loaders.js";

/** One name that rows have. */
export interface Property {
  readonly slot: number;
  /** From the index's sortable copy, from the key, from a `LOAD *` if the hash has it, or from the query or a step. */
  source: "sortable" | "loaded" | "whole" | "computed";
  /** How it was first given a value, if that depends on the document alone. */
  readonly load?: Loader;
  /** Whether it stands for a field of the schema. */
  inSchema?: boolean;
}

/** The names that rows have at the end of the stages so far. Loading a name adds a stage to those. */
export class Properties {
  byName = new Map<Bytes, Property>();
  width = DOC_SLOT + 1;
  /** Where `LOAD *` puts the names and values of a hash that have no slot. */
  contentSlot: number | undefined;
  /** How many stages so far have opened keys. */
  loads = 0;
  private isGrouped = false;

  constructor(
    private readonly index: RedisIndex,
    private readonly stages: Stage[],
    /** From dialect 3 on, a JSON path gives all that it selects. */
    private readonly selectsAll: boolean,
  ) {}

  /** The slot of a name that a step writes. */
  compute(name: Bytes): number {
    return this.define(name, "computed").slot;
  }

  provide(name: Bytes, load: Loader): void {
    this.define(name, "computed", load);
  }

  /** A name that has been loaded or computed keeps its value. */
  load({ path, name }: Loaded): Property {
    const { index, selectsAll } = this;
    const known = this.byName.get(name);
    const mustOpen = index.schema.keyType === "JSON" && !selectsAll;
    const isAtHand = (alias: Bytes): boolean => !mustOpen && index.definitionOf(alias)?.sortable === "as-written";
    if (known && (known.source === "sortable" ? isAtHand(name) : known.source !== "whole")) return known;
    // The sortable copy of one field does not fill the gaps in another.
    if (known?.source === "sortable" && path !== name)
      this.stages.push(loadStage(known.slot, (docs) => docs.map(() => undefined)));
    const field = index.field(path);
    if (field && isAtHand(path)) return this.define(name, "sortable", sortableLoader(index, field), true);
    this.loads++;
    return this.define(name, "loaded", documentLoader(index, path, selectsAll), field !== undefined);
  }

  /** In a hash, the text of each field takes the place of any value of that name that was not computed. */
  loadAll(): void {
    const { index, byName } = this;
    if (index.schema.keyType === "JSON") return void this.load({ path: "$", name: "$" });
    this.loads++;
    const contentSlot = (this.contentSlot ??= this.newSlot());
    function spread(row: Row): void {
      const pairs = (row[contentSlot] = (index.documents.valueOf(row[DOC_SLOT] as number) as Hash).toPairs());
      for (let at = 0; byName.size > 0 && at < pairs.length; at += 2) {
        const property = byName.get(pairs[at]);
        if (property && property.source !== "computed") row[property.slot] = pairs[at + 1];
      }
    }
    this.stages.push({ push: (rows) => (rows.forEach(spread), rows) });
  }

  /** An expression sees what was loaded, and the SORTABLE fields, which the index holds itself. */
  find(name: Bytes): Property | undefined {
    const known = this.byName.get(name);
    const field = this.isGrouped ? undefined : this.index.field(name);
    if (known || !field) return known;
    const isWhole = this.contentSlot !== undefined;
    if (!field.definition.sortable) return isWhole ? this.define(name, "whole", undefined, true) : undefined;
    const load = sortableLoader(this.index, field);
    if (!isWhole) return this.define(name, "sortable", load, true);
    const property = this.define(name, "sortable", undefined, true);
    this.stages.push(fillStage(property.slot, load));
    return property;
  }

  /** GROUPBY, its reducers and SORTBY load any field of the schema by themselves. */
  require(name: Bytes, otherwise: Bytes): Property {
    const known = this.find(name);
    if (!known && (this.isGrouped || !this.index.field(name))) throw invalid(otherwise);
    return known ?? this.load({ path: name, name });
  }

  /** After GROUPBY rows have only what it gives them. */
  startGroups(): void {
    this.byName = new Map();
    this.contentSlot = undefined;
    this.isGrouped = true;
  }

  private define(name: Bytes, source: Property["source"], load?: Loader, inSchema?: boolean): Property {
    const property = { slot: this.byName.get(name)?.slot ?? this.newSlot(), source, load, inSchema };
    const stageFor = this.byName.has(name) || this.contentSlot !== undefined ? overlayStage : loadStage;
    this.byName.set(name, property);
    if (load) this.stages.push(stageFor(property.slot, load));
    return property;
  }

  private newSlot(): number {
    checkLimit(this.width, "named values in a row");
    return this.width++;
  }
}

const mergingStage =
  (prefersLoaded: boolean) =>
  (slot: number, load: Loader): Stage => ({
    push(rows) {
      const values = load(rows.map((row) => row[DOC_SLOT] as number));
      for (const [at, row] of rows.entries())
        if (values[at] !== undefined && (prefersLoaded || row[slot] === undefined)) row[slot] = values[at];
      return rows;
    },
  });

/** Keeps a row's value where the document has none. */
const overlayStage = mergingStage(true);
/** Gives a value only to the rows that have none. */
const fillStage = mergingStage(false);
