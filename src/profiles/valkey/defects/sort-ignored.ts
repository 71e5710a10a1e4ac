import type { Bytes } from "../../../base/bytes.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { Defect } from "../../defect.js";
import { type HitShape, keptFields } from "../search/shape.js";

interface Search {
  readonly index: SearchIndex;
  readonly shape: HitShape;
}

/** What the module takes for the sort key of a document. */
export type FoundSortKey = (doc: number) => Bytes | undefined;

/** Whether RETURN loads a field whose identifier is the alias of the sort field. */
const returnsNamesake = ({ index, shape }: Search): boolean =>
  shape.returned.some(
    ({ name }) => (index.field(name)?.definition.identifier ?? name) === shape.sortField?.definition.alias,
  );

/**
 * The module looks for the sort key, under its alias, in the content that it has loaded for the reply. There may be no
 * content; it may be filed under identifiers; or, for a neighbour, it may be just what RETURN names, from the index.
 */
function reasonOf({ index, shape }: Search): Bytes | undefined {
  const { sortField, returned, noContent } = shape;
  if (!sortField) return undefined;
  if (noContent) return "when there is no content; RETURN the sort field instead.";
  const isAliased = sortField.definition.alias !== sortField.definition.identifier;
  if (returned.length === 0)
    return isAliased && index.schema.keyType === "HASH" ? "on an aliased field without RETURN; add RETURN." : undefined;
  if (isAliased && !shape.checksFields)
    return (
      `on an aliased field (as all JSON fields are) for * ${shape.isMerged ? "or text alone " : ""}with RETURN; ` +
      "add a condition, or for JSON drop RETURN."
    );
  if (isAliased && returnsNamesake({ index, shape }))
    return "on a field whose alias is the identifier of one that RETURN names; choose another alias.";
  const kept = keptFields(index, shape);
  return kept && (isAliased || !kept.includes(sortField))
    ? "for KNN when RETURN names only tag, numeric and vector fields, unless the sort field is among them and has no " +
        "alias; RETURN another field too."
    : undefined;
}

export const sortIgnored: Defect<Search, FoundSortKey> = {
  code: "sort-ignored",
  detect(search) {
    const reason = reasonOf(search);
    return reason && `Valkey Search ignores SORTBY ${reason}`;
  },
  imitate(search) {
    const { index, shape } = search;
    const { sortField, returned, noContent } = shape;
    if (noContent || !sortField) return () => undefined;
    const { alias, identifier } = sortField.definition;
    const kept = keptFields(index, shape);
    const readNamesake = returned.length === 0 || returnsNamesake(search) ? index.readerOf(alias) : undefined;
    const addsOwn = returned.length > 0 && (shape.checksFields || alias === identifier);
    return (doc) => {
      const document = index.documents.valueOf(doc);
      // A neighbour that lacks one of the returned fields is loaded from its key after all.
      const isLoaded = !kept?.every((field) => field.has(doc));
      return readNamesake?.(document) ?? (addsOwn && isLoaded ? sortField.read(document) : undefined);
    };
  },
};
