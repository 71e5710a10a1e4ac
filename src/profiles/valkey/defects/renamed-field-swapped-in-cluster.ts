import type { SearchIndex } from "../../../search/search-index.js";
import type { Defect } from "../../defect.js";
import type { Returned } from "../search/shape.js";

interface Renaming extends Returned {
  readonly index: SearchIndex;
}

/** Of a KNN that is sent to the nodes. They look in the index for the name after AS, and not for the one before it. */
export const renamedFieldSwappedInCluster: Defect<Renaming, true> = {
  code: "renamed-field-swapped-in-cluster",
  detect({ index, name, as }) {
    const [meant, taken] = [name, as].map((alias) => index.field(alias)?.definition);
    return taken && taken.type !== "TEXT" && taken.identifier !== (meant?.identifier ?? name)
      ? `In a cluster, a KNN with RETURN ${name} AS ${as} can give the value of ${as}; choose a name that no field has.`
      : undefined;
  },
  imitate: () => true,
};
