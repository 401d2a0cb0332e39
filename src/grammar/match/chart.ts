import { DocumentError } from '../../document/position.js';
import type { Network } from './network.js';
import type { Node } from './nodes.js';

/** Longer input matches nothing. */
const MAX_WORDS = 512;
/** Matching holds up every other call, so even polynomial work has a limit. */
const MAX_STEPS = 300_000;
const DONE = -1;

/** How an item came about: the same node one step earlier, and the child that took it further. */
export interface Derivation {
  readonly previous?: Item;
  readonly child?: Item;
}

/** A node that has matched the input from `start` to `end`, in part or whole. */
export interface Item {
  readonly node: Node;
  /** The children or repeats so far, or `DONE`. */
  readonly progress: number;
  readonly start: number;
  readonly end: number;
  /** It holds only older items, so unlike `best` it never leads round in a circle. */
  readonly first: Derivation;
  best: Derivation;
  /** How many words GARBAGE takes in the best derivation. */
  skipped: number;
}

/** The items that end at one place in the input. */
interface Column {
  readonly items: Map<number, Item>;
  readonly agenda: Item[];
  /** Those that a node starting here would take further. */
  readonly waiting: Map<Node, Item[]>;
}

/** Earley's algorithm, which takes any recursion. A repeat counts only rounds that take input, so it is never unrolled. */
export class Chart {
  readonly #network: Network;
  readonly #input: readonly string[];
  readonly #columns: Column[] = [];
  #extensible = false;
  #steps = 0;

  /** Throws a `DocumentError` if the input can be read in too many ways. */
  constructor(network: Network, input: readonly string[]) {
    this.#network = network;
    this.#input = input;
    if (input.length > MAX_WORDS || !network.root.viable) return;
    this.#predict(network.root, 0);
    for (let at = 0; at < this.#columns.length; at++) {
      for (const item of this.#columns[at]?.agenda ?? []) {
        if (item.progress === DONE) this.#complete(item);
        else this.#expand(item);
      }
    }
  }

  /** The root's match of all the input. */
  get whole(): Item | undefined {
    return this.#columns[this.#input.length]?.items.get(this.#key(this.#network.root, DONE, 0));
  }

  /** Only viable nodes are tried, so one that runs out of input can always be finished. */
  get extensible(): boolean {
    return this.#extensible && this.#input.length < MAX_WORDS;
  }

  #predict(node: Node, at: number): void {
    const input = this.#input;
    if (node.kind === 'token') {
      const differs = node.words.findIndex((word, index) => word !== input[at + index]);
      if (differs < 0) this.#add(node, DONE, at, at + node.words.length, {});
      else if (at + differs === input.length) this.#extensible = true;
    } else if (node.kind === 'garbage') {
      for (let end = at; end <= input.length; end++) this.#add(node, DONE, at, end, {});
      this.#extensible = true;
    } else {
      this.#add(node, node.children.length > 0 ? 0 : DONE, at, at, {});
    }
  }

  #expand(item: Item): void {
    const { node, progress, start, end } = item;
    if (node.kind === 'choice') {
      const { candidates, extensible } = this.#network.indexOf(node).lookUp(this.#input, end);
      this.#extensible ||= extensible;
      for (const candidate of candidates) this.#await(item, candidate);
    } else if (node.kind === 'repeat') {
      if (progress >= node.min) this.#add(node, DONE, start, end, { previous: item });
      if (progress < node.max) this.#await(item, node.children[0]);
    } else {
      this.#await(item, node.children[progress]);
    }
  }

  #await(item: Item, child: Node | undefined): void {
    if (!child?.viable) return;
    this.#count();
    const { waiting, items } = this.#column(item.end);
    const empty = items.get(this.#key(child, DONE, item.end));
    if (empty) this.#advance(item, empty);
    const others = waiting.get(child);
    if (others) return void others.push(item);
    waiting.set(child, [item]);
    this.#predict(child, item.end);
  }

  #complete(child: Item): void {
    for (const item of this.#column(child.start).waiting.get(child.node) ?? []) this.#advance(item, child);
  }

  #advance(previous: Item, child: Item): void {
    const { node, start } = previous;
    let progress = previous.progress + 1;
    if (node.kind !== 'repeat') {
      if (node.kind === 'choice' || progress === node.children.length) progress = DONE;
    } else if (child.start === child.end) {
      // One empty round stands for all that are still owed.
      if (previous.progress >= node.min) return void this.#count();
      progress = DONE;
    } else if (node.max > this.#input.length) {
      // With the most out of reach, all counts from the least upward are alike.
      progress = Math.min(progress, node.min);
    }
    this.#add(node, progress, start, child.end, { previous, child });
  }

  #add(node: Node, progress: number, start: number, end: number, how: Derivation): void {
    this.#count();
    const skipped = node.kind === 'garbage' ? end - start : (how.previous?.skipped ?? 0) + (how.child?.skipped ?? 0);
    const { items, agenda } = this.#column(end);
    const key = this.#key(node, progress, start);
    const known = items.get(key);
    if (!known) {
      const item = { node, progress, start, end, first: how, best: how, skipped };
      items.set(key, item);
      agenda.push(item);
    } else if (skipped < known.skipped) {
      known.best = how;
      known.skipped = skipped;
      agenda.push(known);
    } else if (skipped === known.skipped && rank(node, how) < rank(node, known.best)) {
      known.best = how;
    }
  }

  #count(): void {
    if (++this.#steps <= MAX_STEPS) return;
    const problem = `the grammar is too ambiguous: it can read these ${this.#input.length} tokens in too many ways`;
    throw new DocumentError(this.#network.position, problem);
  }

  #column(at: number): Column {
    this.#columns[at] ??= { items: new Map(), agenda: [], waiting: new Map() };
    return this.#columns[at];
  }

  #key(node: Node, progress: number, start: number): number {
    return ((progress - DONE) * (this.#input.length + 1) + start) * this.#network.size + node.id;
  }
}

/** The lower wins: the first alternative, or the split that gives the earlier parts the most. */
function rank(node: Node, { previous, child }: Derivation): number {
  if (!child) return previous?.progress ?? 0;
  return node.kind === 'choice' ? child.node.id : -child.start;
}
