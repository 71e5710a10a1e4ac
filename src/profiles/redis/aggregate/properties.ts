import type { Bytes } from "../../../base/bytes.js";
import { checkLimit } from "../../../search/aggregate/limits.js";
import { contentLoader, fieldLoader, KEY_NAME, keyLoader } from "../../../search/aggregate/loading.js";
import { type Loader, loadStage, pathLoader } from "../../../search/aggregate/loading.js";
import { DOC_SLOT } from "../../../search/aggregate/pipeline.js";
import type { Stage } from "../../../search/aggregate/stages.js";
import type { Value } from "../../../search/aggregate/value.js";
import { lowerCase } from "../../../search/analysis/case-folding.js";
import type { SearchIndex } from "../../../search/search-index.js";
import { invalid } from "../arguments.js";

const folded = (value: Value): Value => (typeof value === "string" ? lowerCase(value) : value);

/** The names that rows have at the end of the stages so far. Loading a name adds a stage to those. */
export class Properties {
  slots = new Map<Bytes, number>();
  width = DOC_SLOT + 1;
  /** Where `LOAD *` put the document's names and values. */
  contentSlot: number | undefined;
  private grouped = false;

  constructor(
    private readonly index: SearchIndex,
    private readonly stages: Stage[],
  ) {}

  /** The slot of a name that a stage writes. */
  define(name: Bytes): number {
    const slot = this.slots.get(name) ?? this.newSlot();
    this.slots.set(name, slot);
    return slot;
  }

  provide(name: Bytes, load: Loader): void {
    if (!this.slots.has(name)) this.stages.push(loadStage(this.define(name), load));
  }

  load(path: Bytes, name: Bytes): void {
    this.requireDocuments();
    const { index } = this;
    const field = index.field(path);
    if (field) this.provide(name, fieldLoader(index, field));
    else this.provide(name, path === KEY_NAME ? keyLoader(index) : pathLoader(index, path));
  }

  loadAll(): void {
    this.requireDocuments();
    this.stages.push(loadStage((this.contentSlot ??= this.newSlot()), contentLoader(this.index)));
  }

  /** An expression sees what was loaded, and the SORTABLE fields, which the index holds itself. */
  forExpression(name: Bytes): number {
    const reachable = this.contentSlot !== undefined || this.index.field(name)?.definition.sortable !== undefined;
    const slot = reachable ? this.find(name) : this.slots.get(name);
    if (slot === undefined) throw invalid(`Property \`${name}\` not loaded nor in pipeline`);
    return slot;
  }

  /** GROUPBY, its reducers and SORTBY load any field of the schema by themselves. */
  find(name: Bytes): number | undefined {
    const field = this.grouped ? undefined : this.index.field(name);
    if (field) {
      const load = fieldLoader(this.index, field);
      const fromSortKey = field.definition.sortable === "folded" && this.contentSlot === undefined;
      this.provide(name, fromSortKey ? (docs) => load(docs).map(folded) : load);
    }
    return this.slots.get(name);
  }

  /** After GROUPBY rows have only what it gives them. */
  startGroups(): void {
    this.slots = new Map();
    this.contentSlot = undefined;
    this.grouped = true;
  }

  private requireDocuments(): void {
    if (this.grouped) throw invalid("LOAD cannot be applied after projectors or reducers");
  }

  private newSlot(): number {
    checkLimit(this.width, "named values in a row");
    return this.width++;
  }
}
