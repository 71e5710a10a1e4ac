// What the nodes of a cluster make of the options of an FT.SEARCH that is sent to them.
import { contains, type Filter, type Query } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import { copied } from "../../defect.js";
import type { SearchModule } from "../../module.js";
import { renamedFieldSwappedInCluster } from "../defects/renamed-field-swapped-in-cluster.js";
import { isCondition } from "../query/filters.js";
import type { HitShape, Returned } from "./shape.js";

/** A node loses track of the fields of a text clause, but for those without an alias in a plain term. */
function namesField({ fields }: SearchIndex, clause: Filter): boolean {
  if (clause.kind !== "term" && clause.kind !== "phrase") return isCondition(clause);
  const identifiers = fields.filter(({ definition }) => definition.type === "TEXT").map((f) => f.definition.identifier);
  return clause.fields.some(({ alias }) => identifiers.includes(alias));
}

/** A node then sends the sort key under a name whose memory it has freed. What arrives varies, so there is no copy. */
function garblesSortKey(index: SearchIndex, { sortField, returned, noContent, checksFields }: HitShape): boolean {
  if (!sortField || noContent || checksFields || returned.length === 0 || index.schema.keyType !== "JSON") return false;
  const { identifier } = sortField.definition;
  return !returned.some(({ name }) => (index.field(name)?.definition.identifier ?? name) === identifier);
}

export function shapeOnNodes(search: SearchModule, index: SearchIndex, query: Query, asked: HitShape): HitShape {
  function asReceived(item: Returned): Returned {
    const renaming = { ...item, index };
    const isHarmless = renamedFieldSwappedInCluster.detect(renaming) === undefined;
    return isHarmless || copied(renamedFieldSwappedInCluster, renaming, search) ? { ...item, keptAs: item.as } : item;
  }
  const shape = {
    ...asked,
    returned: asked.prefersIndex && !asked.noContent ? asked.returned.map(asReceived) : asked.returned,
    checksFields: contains(query.filter, (clause) => namesField(index, clause)),
    isMerged: true,
  };
  if (garblesSortKey(index, shape))
    search.warn(
      "hits-lost-in-cluster",
      "In a cluster, Valkey Search loses hits at random when a JSON query without a tag or numeric condition has a " +
        "SORTBY field that RETURN leaves out; add a condition, or drop RETURN.",
    );
  return shape;
}
