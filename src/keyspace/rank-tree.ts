// A weight-balanced search tree. The subtree sizes that keep it balanced also give ranks in logarithmic time.
import type { Bytes } from "../base/bytes.js";

export interface Scored {
  readonly member: Bytes;
  readonly score: number;
}

interface Node extends Scored {
  left: Tree;
  right: Tree;
  size: number;
}

export type Tree = Node | undefined;

/** A side may weigh this many times the other. With 2 as the limit for single rotations, balance always returns. */
const MOST_IMBALANCE = 3;

const sizeOf = (tree: Tree): number => tree?.size ?? 0;

const weightOf = (tree: Tree): number => sizeOf(tree) + 1;

export const precedes = (a: Scored, b: Scored): boolean =>
  a.score < b.score || (a.score === b.score && a.member < b.member);

function link(left: Tree, node: Node, right: Tree): Node {
  node.left = left;
  node.right = right;
  node.size = sizeOf(left) + 1 + sizeOf(right);
  return node;
}

/**
 * Links subtrees that are at most one change out of balance. When the right is too heavy (the left mirrors it):
 *
 *     node                single:  right           double:    inner
 *     /  \                         /   \                      /    \
 *   left  right                  node   z                  node    right
 *         /   \                  /  \                      /  \    /  \
 *      inner   z              left  inner                left  x  y    z
 *      /   \
 *     x     y
 */
function balance(left: Tree, node: Node, right: Tree): Node {
  if (right && weightOf(right) > MOST_IMBALANCE * weightOf(left)) {
    const inner = right.left;
    return inner && weightOf(inner) >= 2 * weightOf(right.right)
      ? link(link(left, node, inner.left), inner, link(inner.right, right, right.right))
      : link(link(left, node, inner), right, right.right);
  }
  if (left && weightOf(left) > MOST_IMBALANCE * weightOf(right)) {
    const inner = left.right;
    return inner && weightOf(inner) >= 2 * weightOf(left.left)
      ? link(link(left.left, left, inner.left), inner, link(inner.right, node, right))
      : link(left.left, left, link(inner, node, right));
  }
  return link(left, node, right);
}

/** The member must not be in the tree. Returns the new root. */
export function insert(tree: Tree, entry: Scored): Tree {
  if (!tree) return { member: entry.member, score: entry.score, left: undefined, right: undefined, size: 1 };
  return precedes(entry, tree)
    ? balance(insert(tree.left, entry), tree, tree.right)
    : balance(tree.left, tree, insert(tree.right, entry));
}

/** Returns the new root. */
export function remove(tree: Tree, entry: Scored): Tree {
  if (!tree) return undefined;
  const { left, right } = tree;
  if (precedes(entry, tree)) return balance(remove(left, entry), tree, right);
  if (precedes(tree, entry)) return balance(left, tree, remove(right, entry));
  if (!right) return left;
  let successor = right;
  while (successor.left) successor = successor.left;
  return balance(left, successor, remove(right, successor));
}

/** How many entries pass a test that holds up to some point in the order and fails from there on. */
export function countWhile(tree: Tree, test: (entry: Scored) => boolean): number {
  let count = 0;
  while (tree) {
    const passes = test(tree);
    if (passes) count += sizeOf(tree.left) + 1;
    tree = passes ? tree.right : tree.left;
  }
  return count;
}

/** The entries whose rank is at least `from` and below `to`, in order. */
export function slice(tree: Tree, from: number, to: number, entries: Scored[] = []): Scored[] {
  if (!tree || to <= 0 || from >= tree.size) return entries;
  const rank = sizeOf(tree.left);
  slice(tree.left, from, to, entries);
  if (from <= rank && rank < to) entries.push(tree);
  return slice(tree.right, from - rank - 1, to - rank - 1, entries);
}
