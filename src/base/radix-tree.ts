import type { Bytes } from "./bytes.js";

/**
 * A node stands for the first `depth` bytes of `key`, so the label on its edge is the part of `key` between its
 * parent's depth and its own. No label is ever cut or joined: `key` is just some key that passed this way.
 */
class Node<V> {
  value: V | undefined = undefined;
  /** Children form a list in byte order. */
  child: Node<V> | undefined = undefined;
  sibling: Node<V> | undefined = undefined;

  constructor(
    readonly key: Bytes,
    readonly depth: number,
    /** The label's first byte. */
    public byte: number,
  ) {}

  childFor(byte: number): Node<V> | undefined {
    let child = this.child;
    while (child !== undefined && child.byte < byte) child = child.sibling;
    return child?.byte === byte ? child : undefined;
  }

  /** Makes `node` the child for `byte`, in place of any other; without a node, leaves none. */
  setChild(byte: number, node: Node<V> | undefined): void {
    let before: Node<V> | undefined;
    let after = this.child;
    while (after !== undefined && after.byte < byte) after = (before = after).sibling;
    if (after?.byte === byte) after = after.sibling;
    if (node) {
      node.byte = byte;
      node.sibling = after;
    }
    if (before) before.sibling = node ?? after;
    else this.child = node ?? after;
  }
}

/** Steers a walk of the tree. It is shown keys byte by byte, and bytes that keys share only once. */
export interface Automaton {
  /** Whether a key can still be accepted, given `byte` at `depth` after the bytes last shown at lesser depths. */
  step(depth: number, byte: number): boolean;
  /** Whether the first `length` of those bytes are an accepted key. */
  accepts(length: number): boolean;
}

/** A map from byte strings that finds keys by how they begin, and gives them in byte order. */
export class RadixTree<V extends object | number> {
  size = 0;
  private readonly root = new Node<V>("", 0, 0);

  get(key: Bytes): V | undefined {
    const node = this.descend(key);
    return node?.depth === key.length ? node.value : undefined;
  }

  //   no child: add a leaf        the label parts from the key: put a fork above the child
  //     (te)       (te)                 (te)         (te)
  //       \   =>   /  \                   \     =>     \
  //       st      a   st                 sted          st
  //                                                   /  \
  //                                                 ed   ing
  set(key: Bytes, value: V): void {
    let node = this.root;
    while (node.depth < key.length) {
      const byte = key.charCodeAt(node.depth);
      const child = node.childFor(byte);
      const shared = child ? sharedLength(child, key, node.depth + 1) : key.length;
      if (shared === child?.depth) {
        node = child;
        continue;
      }
      const added = new Node<V>(key, shared, byte);
      node.setChild(byte, added);
      if (child) added.setChild(child.key.charCodeAt(shared), child);
      node = added;
    }
    if (node.value === undefined) this.size++;
    node.value = value;
  }

  delete(key: Bytes): boolean {
    let grandparent: Node<V> | undefined;
    let parent: Node<V> | undefined;
    let node: Node<V> | undefined = this.root;
    while (node !== undefined && node.depth < key.length) {
      grandparent = parent;
      parent = node;
      node = node.childFor(key.charCodeAt(node.depth));
    }
    if (node?.value === undefined || node.depth !== key.length || !node.key.startsWith(key)) return false;
    node.value = undefined;
    this.size--;
    if (parent) bypassIfIdle(parent, node);
    if (grandparent && parent) bypassIfIdle(grandparent, parent);
    return true;
  }

  /** The values of the first `limit` keys that begin with `prefix`. */
  withPrefix(prefix: Bytes, limit = Infinity): V[] {
    const top = this.descend(prefix);
    if (!top) return [];
    const found: V[] = [];
    const pending = [top];
    for (let node = pending.pop(); node && found.length < limit; node = pending.pop()) {
      if (node.value !== undefined) found.push(node.value);
      if (node !== top && node.sibling) pending.push(node.sibling);
      if (node.child) pending.push(node.child);
    }
    return found;
  }

  /** The values of the first `limit` keys that the automaton accepts. */
  acceptedBy(automaton: Automaton, limit = Infinity): V[] {
    const found: V[] = [];
    const ancestors: Node<V>[] = [];
    let parent: Node<V> | undefined;
    let node: Node<V> | undefined = this.root;
    while (found.length < limit && (node ?? parent)) {
      if (!node) {
        node = parent?.sibling;
        parent = ancestors.pop();
      } else if (parent && !followLabel(automaton, parent.depth, node)) node = node.sibling;
      else {
        if (node.value !== undefined && automaton.accepts(node.depth)) found.push(node.value);
        if (parent) ancestors.push(parent);
        parent = node;
        node = node.child;
      }
    }
    return found;
  }

  /** The highest node under which every key begins with `prefix`. */
  private descend(prefix: Bytes): Node<V> | undefined {
    let node: Node<V> | undefined = this.root;
    while (node !== undefined && node.depth < prefix.length) node = node.childFor(prefix.charCodeAt(node.depth));
    return node?.key.startsWith(prefix) ? node : undefined;
  }
}

function sharedLength<V>(node: Node<V>, key: Bytes, known: number): number {
  const end = Math.min(node.depth, key.length);
  let length = known;
  while (length < end && node.key.charCodeAt(length) === key.charCodeAt(length)) length++;
  return length;
}

/** A node earns its place by holding a value or by forking. */
function bypassIfIdle<V>(parent: Node<V>, node: Node<V>): void {
  if (node.value === undefined && !node.child?.sibling) parent.setChild(node.byte, node.child);
}

function followLabel<V>(automaton: Automaton, from: number, node: Node<V>): boolean {
  if (!automaton.step(from, node.byte)) return false;
  for (let depth = from + 1; depth < node.depth; depth++)
    if (!automaton.step(depth, node.key.charCodeAt(depth))) return false;
  return true;
}
