import type { Bytes } from "../../../base/bytes.js";
import { formatSignificant } from "../../../search/number-format.js";
import { RELATIONS } from "../../../search/shape/relations.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { fixed } from "../replies.js";
import type { Attributes, Node, Pattern, VectorSearch } from "./nodes.js";
import type { Query } from "./query.js";

const HEADS = { and: "INTERSECT {", phrase: "EXACT {", or: "UNION {", not: "NOT{", optional: "OPTIONAL{" };

const short = (value: number): Bytes => formatSignificant(value, 6);

const block = (head: Bytes, lines: readonly Bytes[], tail = "}"): Bytes[] =>
  [head].concat(
    lines.map((line) => `  ${line}`),
    tail,
  );

function vectorText({ parameter, field, settings, alias }: VectorSearch): Bytes {
  const given = settings.map(([name, value]) => `, ${name} = ${value}`).join("");
  const yields = alias === undefined ? "" : `, yields distance as \`${alias}\``;
  return `\`$${parameter}\` in vector index associated with field @${field.alias}${given}${yields}}`;
}

function nodeOfTag(tag: Pattern, scope: Node["scope"]): Node {
  if (tag.kind !== "term" || !tag.parts) return { ...tag, scope };
  return { kind: "and", scope, children: tag.parts.map((word) => ({ kind: "term", word, scope })) };
}

function bodyOf(index: RedisIndex, node: Node): Bytes[] {
  const linesOfAll = (nodes: readonly Node[]): Bytes[] => nodes.flatMap((child) => linesOf(index, child));
  if ("children" in node) return block(HEADS[node.kind], linesOfAll(node.children));
  switch (node.kind) {
    case "term":
      return [(node.word || '""') + (node.expanded ? "(expanded)" : "")];
    case "prefix":
      return [`PREFIX{${node.written ?? node.word}*}`];
    case "suffix":
      return [`SUFFIX{*${node.written ?? node.word}}`];
    case "infix":
      return [`INFIX{*${node.written ?? node.word}*}`];
    case "wildcard":
      return [`WILDCARD{${node.written ?? node.word}}`];
    case "fuzzy":
      return [`FUZZY{${node.word}}`];
    case "tag":
      return block(`TAG:@${node.field.alias} {`, linesOfAll(node.patterns.map((tag) => nodeOfTag(tag, node.scope))));
    case "shape":
      return [`GEOSHAPE{${RELATIONS.indexOf(node.relation) + 1} ${node.text}}`];
    case "range": {
      const { min, max, excludesMin, excludesMax } = node.range;
      return [
        `NUMERIC {${fixed(min)} ${excludesMin ? "<" : "<="} @${node.field.alias} ${excludesMax ? "<" : "<="} ${fixed(max)}}`,
      ];
    }
    case "circle": {
      const { field, center, radius, unit } = node;
      return [`GEO ${field.alias}:{${fixed(center.longitude)},${fixed(center.latitude)} --> ${fixed(radius)} ${unit}}`];
    }
    case "near":
      return [`VECTOR {Vectors that are within ${short(node.radius)} distance radius from ${vectorText(node)}`];
    case "missing":
      return [`ISMISSING{${node.field.alias}}`];
    case "keys": {
      const docs = node.keys.flatMap((key) => index.documents.idOf(key) ?? []);
      return [`IDS {${docs.map((doc) => `${index.ages.serials[doc]},`).join("")}}`];
    }
    case "all":
      return ["<WILDCARD>"];
    case "nothing":
      return ["<empty>"];
  }
}

function attributesOf({ kind, weight = 1, slop = -1, inOrder = false }: Attributes & { kind?: string }): Bytes {
  if (kind === "term") return weight === 1 ? "" : ` => {$weight: ${short(weight)};}`;
  const shown =
    (weight === 1 ? "" : ` $weight: ${short(weight)};`) +
    (slop < 0 ? "" : ` $slop: ${slop};`) +
    (slop < 0 && !inOrder ? "" : ` $inorder: ${inOrder};`);
  return shown && ` => {${shown} }`;
}

function linesOf(index: RedisIndex, node: Node): Bytes[] {
  if (node.kind === "nothing" && node.instead) return linesOf(index, { ...node, ...node.instead });
  const lines = bodyOf(index, node);
  const { scope } = node;
  if (scope && (scope.length === 0 || (node.kind !== "range" && node.kind !== "circle"))) {
    const names = index.schema.fields.filter((field) => field.type === "TEXT" && scope.includes(field));
    lines[0] = `@${names.map(({ alias }) => alias).join("|") || "NULL"}:${lines[0]}`;
  }
  lines[lines.length - 1] += attributesOf(node);
  return lines;
}

/** The lines of FT.EXPLAIN. */
export function explain(index: RedisIndex, { root, knn }: Query): Bytes[] {
  const lines = linesOf(index, root);
  if (!knn) return lines;
  const nearest = `K=${knn.k} nearest vectors to ${vectorText(knn)}${attributesOf(knn)}`;
  return root.kind === "all" ? [`VECTOR {${nearest}`] : block("VECTOR {", lines, `} => {${nearest}`);
}
