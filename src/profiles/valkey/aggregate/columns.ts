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
import { parseNumber, unescape } from "../indexing/rules.js";
import type { ValkeyIndex } from "../indexing/valkey-index.js";
import { type ContentShape, keptFields } from "../search/shape.js";

/** Holds what `LOAD *` finds. */
export const CONTENT_SLOT = DOC_SLOT + 1;

interface Column {
  readonly slot: number;
  /** What a command has called it. */
  readonly name: Bytes;
  /** Its name in the reply, which for a field of the schema is its identifier and not its alias. */
  readonly label: Bytes;
  /** Whether what is loaded into it is read as a number. */
  readonly isNumeric: boolean;
  /** Whether a stage reads it before any has written it, and so relies on LOAD. */
  isInput: boolean;
  isWritten: boolean;
}

const firstOf =
  (preferred: Loader, other: Loader): Loader =>
  (docs) => {
    const others = other(docs);
    return preferred(docs).map((value, at) => value ?? others[at]);
  };

/** The names of one FT.AGGREGATE. They share one table from first stage to last, and LOAD counts wherever it stands. */
export class Columns {
  readonly all: Column[] = [];
  readonly loads = new Set<Bytes>();
  loadsAll = false;
  /** If so, a value that no stage reads can never reach the reply. */
  grouped = false;
  private readonly byLabel = new Map<Bytes, Column>();
  private readonly byName = new Map<Bytes, Column>();
  private readonly key = this.add(KEY_NAME, KEY_NAME);
  private readonly distance: Column;

  constructor(
    private readonly index: ValkeyIndex,
    private readonly distanceAlias: Bytes | undefined,
  ) {
    // Without a KNN, the column of the distance is still there, under the empty name.
    this.distance = this.add(distanceAlias ?? "", distanceAlias ?? "");
  }

  get width(): number {
    return CONTENT_SLOT + 1 + this.all.length;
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
    let column = this.find(name);
    if (!column) {
      const field = this.index.field(name);
      if (!field) throw unknownField(name);
      if (field.definition.type === "TEXT") throw invalid(`Invalid data type for @${name}`);
      column = this.addField(field);
    }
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

  /** Where a loaded value goes. The module has it by its identifier, and yet tries the names first. */
  receiverOf(identifier: Bytes): Column | undefined {
    return this.byName.get(identifier) ?? this.byLabel.get(identifier);
  }

  /** Checks what LOAD named, and gives the stages that fill the rows. Call it once every clause has been read. */
  loadStages(distance: Loader, warn: Warn): Stage[] {
    const loaders = new Map<Column, Loader>();
    if (this.loads.has(KEY_NAME) && !this.loadsAll) loaders.set(this.key, keyLoader(this.index));
    if (this.distanceAlias !== undefined) loaders.set(this.distance, distance);
    for (const identifier of this.loadsAll ? this.identifiersOfAll() : this.identifiersOfNamed()) {
      const column = this.receiverOf(identifier) as Column;
      const [load, former] = [this.loaderInto(column, identifier), loaders.get(column)];
      loaders.set(column, former ? firstOf(load, former) : load);
    }
    const isFilled = (column: Column): boolean =>
      loaders.has(column) && (!this.loadsAll || column === this.distance || !!this.index.field(column.name));
    for (const column of this.all) if (column.isInput && !isFilled(column)) this.warnOf(column, warn);

    const needed = [...loaders].filter(([column]) => column.isInput || !this.grouped);
    const stages = needed.map(([{ slot }, load]) => loadStage(slot, load));
    return this.loadsAll && !this.grouped ? [...stages, loadStage(CONTENT_SLOT, this.wholeLoader())] : stages;
  }

  private identifiersOfNamed(): Bytes[] {
    const { index } = this;
    const names = [...this.loads].filter((name) => name !== KEY_NAME && name !== this.distanceAlias);
    return names.map((name) => {
      const field = index.field(name);
      if (!field) throw unknownField(name);
      if (field.definition.type === "VECTOR" && index.release.hasText)
        throw invalid(`Loading of vector fields is not supported (field \`${name}\`)`);
      this.addField(field);
      return field.definition.identifier;
    });
  }

  /** `LOAD *` overrides any list of names. It gives a JSON document as one value, so no path of it can be read. */
  private identifiersOfAll(): Set<Bytes> {
    return new Set(this.index.schema.keyType === "JSON" ? [] : this.all.flatMap(({ name, label }) => [name, label]));
  }

  private loaderInto({ isNumeric }: Column, identifier: Bytes): Loader {
    const { index } = this;
    const field = index.fields.find(({ definition }) => definition.identifier === identifier);
    const holdsNumbers = field?.definition.type === "NUMERIC";
    if (field && isNumeric === holdsNumbers) return this.loaderOf(field);
    const read = index.readerOf(identifier);
    const kept = holdsNumbers ? keptFields(index, this.shape) : undefined;
    function load(doc: number): Value {
      const text = read(index.documents.valueOf(doc));
      const number = text === undefined ? undefined : parseNumber(text);
      if (isNumeric) return number;
      const isFromIndex = number !== undefined && kept?.every((other) => other.has(doc));
      return isFromIndex ? index.release.formatIndexedNumber(number) : text;
    }
    return (docs) => docs.map(load);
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

  private find(name: Bytes): Column | undefined {
    return this.byLabel.get(name) ?? this.byName.get(name);
  }

  private named(name: Bytes): Column {
    return this.find(name) ?? this.add(this.index.field(name)?.definition.identifier ?? name, name);
  }

  private addField({ definition: { identifier, alias, type } }: IndexedField): Column {
    return this.add(identifier, alias, type === "NUMERIC");
  }

  /** Where one field's alias is another's identifier, two columns can have one label. */
  private add(label: Bytes, name: Bytes, isNumeric = false): Column {
    const known = this.byName.has(name) && this.byLabel.get(label);
    if (known) return known;
    checkLimit(this.all.length, "named values in a row");
    const column = { slot: this.width, name, label, isNumeric, isInput: false, isWritten: false };
    this.all.push(column);
    if (!this.byLabel.has(label)) this.byLabel.set(label, column);
    if (!this.byName.has(name)) this.byName.set(name, column);
    return column;
  }
}
