import { contains, type Filter } from "../../../search/query/query.js";
import type { Defect } from "../../defect.js";
import { isText, rewritten } from "../query/filters.js";

const isAllText = (filter: Filter): boolean =>
  "children" in filter ? filter.children.every(isAllText) : isText(filter);

const positionsAlternatives = (filter: Filter): boolean =>
  filter.kind === "and" &&
  filter.proximity !== undefined &&
  filter.children.some((child) => child.kind === "or" && isAllText(child));

/** Of a query that is sent to the nodes. One with a negation is checked key by key, and that goes right. */
export const alternativesLostInCluster: Defect<Filter, Filter> = {
  code: "alternatives-lost-in-cluster",
  detect: (filter) =>
    contains(filter, positionsAlternatives) && !contains(filter, ({ kind }) => kind === "not")
      ? "In a cluster, Valkey Search finds nothing where SLOP or INORDER meets a group of alternatives; " +
        "multiply the group out, as in (a c) | (b c) for (a | b) c."
      : undefined,
  imitate: (filter) =>
    rewritten(filter, (part) =>
      part.kind === "and" && positionsAlternatives(part) ? { ...part, test: () => false } : part,
    ),
};
