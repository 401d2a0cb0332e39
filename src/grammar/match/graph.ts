import { DocumentError } from '../../document/position.js';
import type { Arc, WordGraph } from '../grammar.js';
import type { Network } from './network.js';
import type { Node } from './nodes.js';

/** How often a rule may stand within itself. The first depth whose graph fits is used. */
const DEPTHS = [8, 3, 1];
/** A repeat with a larger limit is cut short. One with no limit is a loop. */
const MAX_OPTIONAL_ROUNDS = 64;
const MAX_WORK = 300_000;
const LEAST_WEIGHT = 1e-6;
const [START, FINAL] = [0, 1];

/** A rule that is being laid out between two states. */
interface OpenRule {
  readonly body: Node;
  readonly entry: number;
  readonly exit: number;
  readonly outer?: OpenRule;
}

interface Task {
  readonly node: Node;
  readonly from: number;
  readonly to: number;
  readonly within?: OpenRule;
}

export function wordGraph(network: Network): WordGraph {
  for (const depth of DEPTHS) {
    const arcs = new Layout(depth).arcsOf(network.root);
    if (arcs) return trimmed(arcs);
  }
  throw new DocumentError(network.position, 'the grammar is too large to be made into a word graph');
}

/** No node adds an arc into its `from` or out of its `to`, so alternatives can share both. */
class Layout {
  readonly #depth: number;
  readonly #arcs: Arc[] = [];
  readonly #tasks: Task[] = [];
  #states = FINAL + 1;
  #work = 0;

  constructor(depth: number) {
    this.#depth = depth;
  }

  arcsOf(root: Node): Arc[] | undefined {
    this.#tasks.push({ node: root, from: START, to: FINAL });
    for (const task of this.#tasks) {
      if (task.node.viable) this.#lay(task);
      if (this.#work + this.#tasks.length + this.#arcs.length > MAX_WORK) return undefined;
    }
    return this.#arcs;
  }

  #lay(task: Task): void {
    const { node, from, to } = task;
    if (node.kind === 'token') {
      this.#chain(node.words, task, (word, from, to) => this.#arcs.push({ from, to, word }));
    } else if (node.kind === 'choice') {
      const weights = node.children.map((_, index) => node.weights?.[index] ?? 1);
      const total = weights.reduce((sum, weight) => sum + weight, 0);
      const isEven = weights.every((weight) => weight === weights[0]);
      for (const [index, child] of node.children.entries()) {
        const start = isEven ? from : this.#step(from, this.#states++, (weights[index] ?? 1) / total);
        this.#tasks.push({ ...task, node: child, from: start, to });
      }
    } else if (node.kind === 'repeat') {
      this.#repeat(node, task);
    } else if (node.kind === 'reference') {
      for (const body of node.children) this.#rule(body, task);
    } else {
      const spoken = node.children.filter(({ kind }) => kind !== 'tag');
      this.#chain(spoken, task, (child, from, to) => this.#tasks.push({ ...task, node: child, from, to }));
    }
  }

  #repeat({ min, max, probability, children }: Extract<Node, { kind: 'repeat' }>, task: Task): void {
    const [again, leave] = probability === undefined ? [] : [probability, 1 - probability];
    const round = (from: number): number => {
      const to = this.#states++;
      for (const node of children) this.#tasks.push({ ...task, node, from, to });
      return to;
    };
    let state = task.from;
    for (let count = 0; count < Math.min(min, MAX_WORK); count++) state = round(state);
    if (max === Infinity) {
      state = this.#step(state, this.#states++);
      this.#step(round(this.#step(state, this.#states++, again)), state);
    } else {
      for (let count = 0; count < Math.min(max - min, MAX_OPTIONAL_ROUNDS); count++) {
        this.#step(state, task.to, leave);
        state = round(again === undefined ? state : this.#step(state, this.#states++, again));
      }
    }
    this.#step(state, task.to, max === Infinity ? leave : undefined);
  }

  /** A rule that starts or ends with itself becomes a loop. Other recursion is unrolled. */
  #rule(body: Node, { from, to, within }: Task): void {
    if (within?.body === body && to === within.exit) return void this.#step(from, within.entry);
    if (within?.body === body && from === within.entry) return void this.#step(within.exit, to);
    let depth = 0;
    for (let rule = within; rule; rule = rule.outer) {
      this.#work += 0.1;
      if (rule.body === body) depth++;
    }
    if (depth > this.#depth) return;
    const [entry, exit] = [this.#step(from, this.#states++), this.#states++];
    this.#step(exit, to);
    this.#tasks.push({ node: body, from: entry, to: exit, within: { body, entry, exit, outer: within } });
  }

  #chain<T>(parts: readonly T[], { from, to }: Task, link: (part: T, from: number, to: number) => void): void {
    if (parts.length === 0) this.#step(from, to);
    let state = from;
    for (const [index, part] of parts.entries()) {
      const next = index === parts.length - 1 ? to : this.#states++;
      link(part, state, next);
      state = next;
    }
  }

  /** Adds an arc without a word, and gives its end. */
  #step(from: number, to: number, weight?: number): number {
    if (from !== to)
      this.#arcs.push(weight === undefined ? { from, to } : { from, to, weight: weight || LEAST_WEIGHT });
    return to;
  }
}

/** Without the dead ends where recursion was cut, and with the states numbered afresh. */
function trimmed(arcs: readonly Arc[]): WordGraph {
  const [reached, reaching] = [reachable(arcs, START, 'from', 'to'), reachable(arcs, FINAL, 'to', 'from')];
  const numbers = new Map([START, FINAL].map((state) => [state, state]));
  const renumber = (state: number): number => {
    if (!numbers.has(state)) numbers.set(state, numbers.size);
    return numbers.get(state) as number;
  };
  const live = arcs.filter(({ from, to }) => reached.has(from) && reaching.has(to));
  return {
    start: START,
    final: FINAL,
    arcs: live.map((arc) => ({ ...arc, from: renumber(arc.from), to: renumber(arc.to) })),
  };
}

function reachable(arcs: readonly Arc[], origin: number, near: 'from' | 'to', far: 'from' | 'to'): Set<number> {
  const neighbours = new Map<number, number[]>();
  for (const arc of arcs) {
    if (!neighbours.has(arc[near])) neighbours.set(arc[near], []);
    neighbours.get(arc[near])?.push(arc[far]);
  }
  const states = new Set([origin]);
  for (const state of states) for (const next of neighbours.get(state) ?? []) states.add(next);
  return states;
}
