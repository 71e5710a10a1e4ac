import { contains, type Filter } from "../../../search/query/query.js";
import { copied, type Defect, type DefectPolicy } from "../../defect.js";
import { isText, rewritten } from "../query/filters.js";

type Alternatives = Extract<Filter, { kind: "or" }>;

const positionsAny = (filter: Filter, isMeant: (group: Alternatives) => boolean): boolean =>
  contains(
    filter,
    (part) =>
      part.kind === "and" &&
      part.proximity !== undefined &&
      part.children.some((child) => child.kind === "or" && isMeant(child)),
  );

/** Whether this defect has been imitated in the filter. */
export const hasPlacelessAlternatives = (filter: Filter): boolean =>
  positionsAny(filter, (group) => group.proximity === undefined && contains(group, isText));

const asReceived = (filter: Filter): Filter =>
  rewritten(filter, (part) => (part.kind === "or" ? { kind: "or", children: part.children } : part));

/**
 * On its way to the nodes a group of alternatives loses its SLOP and INORDER, and so its words have no places: the first
 * pass (see query/route.ts) finds none of them, and the second takes them wherever they stand.
 */
const alternativesLostInCluster: Defect<Filter, Filter> = {
  code: "alternatives-lost-in-cluster",
  detect: (filter) =>
    positionsAny(filter, (group) => contains(group, isText))
      ? "In a cluster, Valkey Search finds nothing, or ignores the positions, where SLOP or INORDER meets a group of " +
        "alternatives; multiply the group out, as in (a c) | (b c) for (a | b) c."
      : undefined,
  imitate: asReceived,
};

/** The loss does no harm by itself where no group is placed, but other defects then bear on the alternatives. */
export const filterOnNodes = (filter: Filter, policy: DefectPolicy): Filter =>
  alternativesLostInCluster.detect(filter) === undefined
    ? asReceived(filter)
    : (copied(alternativesLostInCluster, filter, policy) ?? filter);
