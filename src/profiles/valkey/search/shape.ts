import type { Bytes } from "../../../base/bytes.js";
import type { IndexedField } from "../../../search/indexed-field.js";
import type { Filter } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";

/** An item of RETURN: an alias of the schema, or any field name or path. */
export interface Returned {
  readonly name: Bytes;
  readonly as: Bytes;
  /** The field of the index that is asked for it, if not `name`. */
  readonly keptAs?: Bytes;
}

/** What is loaded of each hit. */
export interface ContentShape {
  /** If empty, the whole key. */
  readonly returned: readonly Returned[];
  readonly prefersIndex: boolean;
  readonly sortField?: IndexedField;
  /** Whether the module knows of any field in the filter. It then loads each hit by another way, to check it again. */
  readonly checksFields?: boolean;
  /** For a release that tests each hit against it again. */
  readonly filter?: Filter;
  readonly distanceAlias?: Bytes;
  readonly formatIndexedNumber: (value: number) => Bytes;
}

/** What FT.SEARCH shows of each hit. */
export interface HitShape extends ContentShape {
  readonly noContent: boolean;
  readonly withSortKeys: boolean;
  /** Also by the distance, which needs no sort field. */
  readonly isSorted: boolean;
  readonly descending: boolean;
  /** Whether the hits are those of a cluster's nodes, which come in a fixed order. */
  readonly isMerged: boolean;
}

const isKept = (field: IndexedField | undefined): field is IndexedField => !!field && field.definition.type !== "TEXT";

/** The fields that RETURN names, if a hit that has them all is answered from the index and not from its key. */
export function keptFields(index: SearchIndex, { returned, prefersIndex }: ContentShape): IndexedField[] | undefined {
  const fields = prefersIndex ? returned.map(({ name, keptAs = name }) => index.field(keptAs)) : [];
  return fields.length > 0 && fields.every(isKept) ? fields : undefined;
}
