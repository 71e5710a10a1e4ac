/** What a query's KNN or VECTOR_RANGE says, and what the index's FT.CREATE says of that field. */
export interface VectorClause {
  readonly isKnn: boolean;
  /** The name under which the reply shows the distance. */
  readonly distanceField: string;
  readonly isApproximate: boolean;
  readonly metric: string | undefined;
}

export function vectorClauseOf(query: string, create: readonly string[] = []): VectorClause | undefined {
  const [, knn] = /=>\s*\[\s*KNN\s([^\]]*)\]/i.exec(query) ?? [];
  const [, field] = (knn === undefined ? /@(\w+):\s*\[\s*VECTOR_RANGE/i.exec(query) : /@(\S+)/.exec(knn)) ?? [];
  if (field === undefined) return undefined;
  const [, alias] = /\$YIELD_DISTANCE_AS\s*:\s*([^\s;}]+)/i.exec(query) ?? /\sAS\s+(\S+)/i.exec(knn ?? "") ?? [];
  const start = create.findIndex((word, at) => /^VECTOR$/i.test(word) && create[at - 1] === field);
  const definition = start < 0 ? [] : create.slice(start).map((word) => word.toUpperCase());
  return {
    isKnn: knn !== undefined,
    distanceField: alias ?? `__${field}_score`,
    isApproximate: definition[1] === "HNSW",
    metric: definition.find((_, at) => definition[at - 1] === "DISTANCE_METRIC"),
  };
}
