import type { Bytes } from "../../../base/bytes.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import type { SearchIndex } from "../../../search/search-index.js";

/** An item of RETURN: an alias of the schema, or any field name or path. */
export interface Returned {
  readonly name: Bytes;
  readonly as: Bytes;
}

/** What FT.SEARCH shows of each hit. */
export interface HitShape {
  readonly noContent: boolean;
  /** If empty, the whole key. */
  readonly returned: readonly Returned[];
  readonly withSortKeys: boolean;
  readonly sortField: IndexedField | undefined;
  readonly descending: boolean;
  readonly distanceAlias: Bytes | undefined;
  readonly formatIndexedNumber: (value: number) => Bytes;
}

const isKept = (field: IndexedField | undefined): field is IndexedField => !!field && field.definition.type !== "TEXT";

/** The fields that RETURN names, if the real module's index keeps the values of them all. */
export function keptFields(index: SearchIndex, { returned }: HitShape): IndexedField[] | undefined {
  const fields = returned.map(({ name }) => index.field(name));
  return fields.every(isKept) ? fields : undefined;
}
