import type { Bytes } from "../../../base/bytes.js";
import { checkLimit } from "../../../search/aggregate/limits.js";
import {
  contentLoader,
  fieldLoader,
  KEY_NAME,
  keyLoader,
  type Loader,
  loadStage,
} from "../../../search/aggregate/loading.js";
import { DOC_SLOT } from "../../../search/aggregate/pipeline.js";
import type { Stage } from "../../../search/aggregate/stages.js";
import { toNumber, type Value } from "../../../search/aggregate/value.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import type { Warn } from "../../../search/warnings.js";
import { invalid, unknownField } from "../errors.js";
import { unescape } from "../indexing/rules.js";
import type { ValkeyIndex } from "../indexing/valkey-index.js";
import { type ContentShape, keptFields } from "../search/shape.js";

/** Holds what `LOAD *` finds. */
export const CONTENT_SLOT = DOC_SLOT + 1;

interface Column {
  readonly slot: number;
  readonly name: Bytes;
  readonly field: IndexedField | undefined;
  /** Whether a stage reads it before any has written it, and so relies on LOAD. */
  isInput: boolean;
  isWritten: boolean;
}

/** The names of one FT.AGGREGATE. They share one table from first stage to last, and LOAD counts wherever it stands. */
export class Columns {
  /** By their name in the reply, which for a field of the schema is its identifier and not its alias. */
  readonly shown = new Map<Bytes, Column>();
  readonly loads = new Set<Bytes>();
  loadsAll = false;
  /** If so, a value that no stage reads can never reach the reply. */
  grouped = false;
  private readonly byName = new Map<Bytes, Column>();

  constructor(
    private readonly index: ValkeyIndex,
    private readonly distanceAlias: Bytes | undefined,
  ) {
    this.named(KEY_NAME);
    // Without a KNN, the column of the distance is still there, under the empty name.
    this.named(distanceAlias ?? "");
  }

  get width(): number {
    return CONTENT_SLOT + 1 + this.shown.size;
  }

  /** What is loaded of each match, as FT.SEARCH would have it. */
  get shape(): ContentShape {
    const { index, distanceAlias } = this;
    const names = this.loadsAll ? [] : [...this.loads].filter((name) => name !== distanceAlias && index.field(name));
    const { prefersIndex, formatIndexedNumber } = index.release;
    const returned = names.map((name) => ({ name, as: name }));
    return { returned, prefersIndex: prefersIndex(distanceAlias !== undefined), formatIndexedNumber };
  }

  read(name: Bytes): number {
    if (!this.shown.has(name) && !this.byName.has(name)) {
      const type = this.index.field(name)?.definition.type;
      if (type === undefined) throw unknownField(name);
      if (type === "TEXT") throw invalid(`Invalid data type for @${name}`);
    }
    const column = this.named(name);
    column.isInput ||= !column.isWritten;
    return column.slot;
  }

  /** Makes a name known before anything has been written under it. */
  declare(name: Bytes): number {
    return this.named(name).slot;
  }

  write(name: Bytes): number {
    const column = this.named(name);
    column.isWritten = true;
    return column.slot;
  }

  /** Checks what LOAD named, and gives the stages that fill the rows. Call it once every clause has been read. */
  loadStages(distance: Loader, warn: Warn): Stage[] {
    const loaders = this.loadsAll ? this.loadersOfAll() : this.loadersOfNamed();
    if (this.distanceAlias !== undefined) loaders.set(this.named(this.distanceAlias), distance);
    for (const column of this.shown.values()) if (column.isInput && !loaders.has(column)) this.warnOf(column, warn);

    const needed = [...loaders].filter(([column]) => column.isInput || !this.grouped);
    const stages = needed.map(([{ slot }, load]) => loadStage(slot, load));
    return this.loadsAll && !this.grouped ? [...stages, loadStage(CONTENT_SLOT, this.wholeLoader())] : stages;
  }

  private loadersOfNamed(): Map<Column, Loader> {
    const { index } = this;
    const loaders = new Map<Column, Loader>();
    for (const name of this.loads) {
      if (name === KEY_NAME) loaders.set(this.named(name), keyLoader(index));
      if (name === KEY_NAME || name === this.distanceAlias) continue;
      const field = index.field(name);
      if (!field) throw unknownField(name);
      if (field.definition.type === "VECTOR" && index.release.hasText)
        throw invalid(`Loading of vector fields is not supported (field \`${name}\`)`);
      loaders.set(this.named(name), this.loaderOf(field));
    }
    return loaders;
  }

  /** `LOAD *` overrides any list of names. It gives a JSON document as one value, so no path of it can be read. */
  private loadersOfAll(): Map<Column, Loader> {
    const loaders = new Map<Column, Loader>();
    if (this.index.schema.keyType === "JSON") return loaders;
    for (const column of this.shown.values()) if (column.field) loaders.set(column, this.loaderOf(column.field));
    return loaders;
  }

  /** A JSON document is read as any path is, so one that is a string loses its quotes. */
  private wholeLoader(): Loader {
    if (this.index.schema.keyType === "HASH") return contentLoader(this.index);
    const read = this.index.readerOf("$");
    return (docs) => docs.map((doc) => ["$", read(this.index.documents.valueOf(doc)) ?? ""]);
  }

  private loaderOf(field: IndexedField): Loader {
    const { ghosts, schema, release } = this.index;
    const load = fieldLoader(this.index, field);
    const isEscaped = schema.keyType === "JSON" && !release.decodesJsonStrings;
    const kept = keptFields(this.index, this.shape);
    if (ghosts.size === 0 && !isEscaped && !kept) return load;
    function loaded(value: Value, doc: number): Value {
      const isFromIndex = kept?.every((other) => other.has(doc));
      if (!isFromIndex && ghosts.has(doc)) return undefined;
      if (typeof value === "string") return isEscaped ? unescape(value) : value;
      return isFromIndex && typeof value === "number" ? toNumber(release.formatIndexedNumber(value)) : value;
    }
    return (docs) => load(docs).map((value, at) => loaded(value, docs[at]));
  }

  private warnOf({ name }: Column, warn: Warn): void {
    const remedy = this.loadsAll ? "name the fields instead of *" : "add it to LOAD";
    warn("field-not-loaded", `FT.AGGREGATE sees only what LOAD names, so @${name} is nil in every row; ${remedy}.`);
  }

  private named(name: Bytes): Column {
    const known = this.shown.get(name) ?? this.byName.get(name);
    if (known) return known;
    checkLimit(this.shown.size, "named values in a row");
    const field = this.index.field(name);
    const label = field?.definition.identifier ?? name;
    const column = this.shown.get(label) ?? { slot: this.width, name, field, isInput: false, isWritten: false };
    this.shown.set(label, column);
    this.byName.set(name, column);
    return column;
  }
}
