import type { Bytes } from "./bytes.js";

// A node is four integers, named by the position of the first. Children form a list in byte order.
const CHILD = 0;
const SIBLING = 1;
/** The first bytes of the label on the edge that leads to it, lowest first. Most walks need no more of it. */
const HEAD = 2;
const HEAD_BYTES = 4;
/** How many bytes lie between it and the root. */
const DEPTH = 3;
const NODE_SIZE = 4;

/** A fork and a leaf. */
const MOST_NODES_PER_KEY = 2;
const FIRST_CAPACITY = 1024;

const ROOT = 0;
/** The root is nobody's child or sibling. */
const NONE = ROOT;

function headOf(key: Bytes, depth: number): number {
  let head = 0;
  for (let at = Math.min(depth + HEAD_BYTES, key.length) - 1; at >= depth; at--)
    head = (head << 8) | key.charCodeAt(at);
  return head;
}

/** Steers a walk of the tree. It is shown keys byte by byte, and bytes that keys share only once. */
export interface Automaton {
  /** Whether a key can still be accepted, given `byte` at `depth` after the bytes last shown at lesser depths. */
  step(depth: number, byte: number): boolean;
  /** Whether the first `length` of those bytes are an accepted key. */
  accepts(length: number): boolean;
}

/** Is given values in the byte order of their keys, for as long as it returns true. */
export type Visitor<V> = (value: V) => boolean;

/**
 * A map from byte strings that finds keys by how they begin. Its nodes lie in one typed array: a walk is bound by
 * waits for memory, and this way most of the tree stays in the processor's cache.
 */
export class RadixTree<V extends object | number> {
  size = 0;
  private nodes: Int32Array = new Int32Array(NODE_SIZE);
  /** For each node, some key that passed through it. Its label is a part of that, and is never cut or joined. */
  private keys: Bytes[] = [""];
  private values: (V | undefined)[] = [undefined];
  /** How many nodes have been handed out, the root and the free ones among them. */
  private used = 1;
  private readonly free: number[] = [];

  /** Not counting the root. */
  get nodeCount(): number {
    return this.used - this.free.length - 1;
  }

  get(key: Bytes): V | undefined {
    const node = this.descend(key);
    return node !== undefined && this.nodes[node + DEPTH] === key.length ? this.values[node / NODE_SIZE] : undefined;
  }

  //   no child: add a leaf        the label parts from the key: put a fork above the child
  //     (te)       (te)                 (te)         (te)
  //       \   =>   /  \                   \     =>     \
  //       st      a   st                 sted          st
  //                                                   /  \
  //                                                 ed   ing
  set(key: Bytes, value: V): void {
    if ((this.nodeCount + 1 + MOST_NODES_PER_KEY) * NODE_SIZE > this.nodes.length) this.grow();
    let node = ROOT;
    for (let depth = 0; depth < key.length; depth = this.nodes[node + DEPTH]) {
      const parent = node;
      const child = this.childOf(parent, key.charCodeAt(depth));
      const shared = child === NONE ? key.length : this.sharedLength(child, depth, key);
      if (child !== NONE && shared === this.nodes[child + DEPTH]) {
        node = child;
        continue;
      }
      node = this.createNode(key, shared);
      this.setChild(parent, key.charCodeAt(depth), node);
      if (child !== NONE) this.setChild(node, this.byteAt(child, depth, shared), child);
    }
    if (this.values[node / NODE_SIZE] === undefined) this.size++;
    this.values[node / NODE_SIZE] = value;
  }

  delete(key: Bytes): boolean {
    if (this.get(key) === undefined) return false;
    let grandparent = ROOT;
    let parent = ROOT;
    let node = ROOT;
    while (this.nodes[node + DEPTH] < key.length) {
      grandparent = parent;
      parent = node;
      node = this.childOf(node, key.charCodeAt(this.nodes[node + DEPTH]));
    }
    this.values[node / NODE_SIZE] = undefined;
    this.size--;
    this.bypassIfIdle(parent, node);
    this.bypassIfIdle(grandparent, parent);
    return true;
  }

  visitPrefix(prefix: Bytes, visit: Visitor<V>): void {
    const { nodes, values } = this;
    const top = this.descend(prefix);
    const pending: number[] = [];
    for (let node = top; node !== undefined; node = pending.pop()) {
      const value = values[node / NODE_SIZE];
      if (value !== undefined && !visit(value)) return;
      if (node !== top && nodes[node + SIBLING] !== NONE) pending.push(nodes[node + SIBLING]);
      if (nodes[node + CHILD] !== NONE) pending.push(nodes[node + CHILD]);
    }
  }

  visitAccepted(automaton: Automaton, visit: Visitor<V>): void {
    const { nodes, values } = this;
    const ancestors: number[] = [];
    for (let node = ROOT; ;) {
      const value = automaton.accepts(nodes[node + DEPTH]) ? values[node / NODE_SIZE] : undefined;
      if (value !== undefined && !visit(value)) return;
      let next = this.firstOpen(automaton, nodes[node + DEPTH], nodes[node + CHILD]);
      while (next === NONE) {
        if (node === ROOT) return;
        const sibling = nodes[node + SIBLING];
        node = ancestors.pop() as number;
        next = this.firstOpen(automaton, nodes[node + DEPTH], sibling);
      }
      ancestors.push(node);
      node = next;
    }
  }

  /** The first of these siblings whose whole label, which begins at `depth`, the automaton follows. */
  private firstOpen(automaton: Automaton, depth: number, first: number): number {
    const { nodes } = this;
    for (let node = first; node !== NONE; node = nodes[node + SIBLING]) {
      if (!automaton.step(depth, this.firstByte(node))) continue;
      let at = depth + 1;
      while (at < nodes[node + DEPTH] && automaton.step(at, this.byteAt(node, depth, at))) at++;
      if (at === nodes[node + DEPTH]) return node;
    }
    return NONE;
  }

  /** The highest node under which every key begins with `prefix`. */
  private descend(prefix: Bytes): number | undefined {
    let node = ROOT;
    for (let depth = 0; depth < prefix.length; depth = this.nodes[node + DEPTH])
      if ((node = this.childOf(node, prefix.charCodeAt(depth))) === NONE) return undefined;
    return this.keys[node / NODE_SIZE].startsWith(prefix) ? node : undefined;
  }

  private firstByte(node: number): number {
    return this.nodes[node + HEAD] & 0xff;
  }

  /** The byte at depth `at`, of a node whose label begins at `depth`. */
  private byteAt(node: number, depth: number, at: number): number {
    if (at - depth >= HEAD_BYTES) return this.keys[node / NODE_SIZE].charCodeAt(at);
    return (this.nodes[node + HEAD] >>> (8 * (at - depth))) & 0xff;
  }

  private sharedLength(node: number, depth: number, key: Bytes): number {
    const end = Math.min(this.nodes[node + DEPTH], key.length);
    let length = depth + 1;
    while (length < end && this.byteAt(node, depth, length) === key.charCodeAt(length)) length++;
    return length;
  }

  /** The position of the link to the first child whose byte is not below `byte`. */
  private linkTo(parent: number, byte: number): number {
    const { nodes } = this;
    let link = parent + CHILD;
    while (nodes[link] !== NONE && this.firstByte(nodes[link]) < byte) link = nodes[link] + SIBLING;
    return link;
  }

  private childOf(parent: number, byte: number): number {
    const child = this.nodes[this.linkTo(parent, byte)];
    return this.firstByte(child) === byte ? child : NONE;
  }

  /** Makes `node` the child for `byte`, in place of any other. With NONE, there is none afterwards. */
  private setChild(parent: number, byte: number, node: number): void {
    const { nodes } = this;
    const link = this.linkTo(parent, byte);
    if (nodes[link] !== NONE && this.firstByte(nodes[link]) === byte) nodes[link] = nodes[nodes[link] + SIBLING];
    if (node === NONE) return;
    nodes[node + HEAD] = headOf(this.keys[node / NODE_SIZE], nodes[parent + DEPTH]);
    nodes[node + SIBLING] = nodes[link];
    nodes[link] = node;
  }

  private createNode(key: Bytes, depth: number): number {
    const node = this.free.pop() ?? this.used++ * NODE_SIZE;
    this.nodes[node + CHILD] = NONE;
    this.nodes[node + DEPTH] = depth;
    this.keys[node / NODE_SIZE] = key;
    this.values[node / NODE_SIZE] = undefined;
    return node;
  }

  /** Moves to a larger array. There siblings lie side by side, and their descendants close behind them. */
  private grow(): void {
    const old = { nodes: this.nodes, keys: this.keys, values: this.values };
    const capacity = Math.max(2 * old.keys.length, FIRST_CAPACITY);
    const nodes = (this.nodes = new Int32Array(capacity * NODE_SIZE));
    this.keys = Array<Bytes>(capacity);
    this.values = Array<V | undefined>(capacity);
    this.keys[ROOT] = "";
    this.values[ROOT] = old.values[ROOT];
    this.used = 1;
    this.free.length = 0;
    // Until its turn comes, a node that has moved still points to its children in the old array.
    nodes[ROOT + CHILD] = old.nodes[ROOT + CHILD];
    for (const pending = [ROOT]; pending.length > 0;) {
      let link = (pending.pop() as number) + CHILD;
      for (let child = nodes[link]; child !== NONE; child = old.nodes[child + SIBLING]) {
        const moved = (nodes[link] = this.createNode(old.keys[child / NODE_SIZE], old.nodes[child + DEPTH]));
        nodes[moved + HEAD] = old.nodes[child + HEAD];
        nodes[moved + CHILD] = old.nodes[child + CHILD];
        this.values[moved / NODE_SIZE] = old.values[child / NODE_SIZE];
        if (nodes[moved + CHILD] !== NONE) pending.push(moved);
        link = moved + SIBLING;
      }
    }
  }

  /** A node earns its place by holding a value or by forking. */
  private bypassIfIdle(parent: number, node: number): void {
    const child = this.nodes[node + CHILD];
    const forks = child !== NONE && this.nodes[child + SIBLING] !== NONE;
    if (node === ROOT || forks || this.values[node / NODE_SIZE] !== undefined) return;
    this.setChild(parent, this.firstByte(node), child);
    this.keys[node / NODE_SIZE] = "";
    this.free.push(node);
  }
}
