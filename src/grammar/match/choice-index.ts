import type { Node } from './nodes.js';

/** How many nodes of an alternative are looked at. Stopping early only makes it a candidate more often. */
const LOOKAHEAD = 32;
const MAX_BRANCHES = 4;

interface Prefix {
  readonly alternatives: Node[];
  longer?: Map<string, Prefix>;
}

/** A choice's alternatives by the words that they start with, so that a long list costs no more than a short one. */
export class ChoiceIndex {
  readonly #empty: Prefix = { alternatives: [] };

  constructor(alternatives: readonly Node[]) {
    for (const alternative of alternatives) if (alternative.viable) this.#file(alternative);
  }

  /** Those that may match from `start`, and whether the input ends within the first words of any other. */
  lookUp(input: readonly string[], start: number): { candidates: Set<Node>; extensible: boolean } {
    const candidates = new Set<Node>();
    let prefix: Prefix | undefined = this.#empty;
    for (let at = start; prefix; at++) {
      for (const alternative of prefix.alternatives) candidates.add(alternative);
      const word = input[at];
      if (word === undefined) return { candidates, extensible: prefix.longer !== undefined };
      prefix = prefix.longer?.get(word);
    }
    return { candidates, extensible: false };
  }

  #file(alternative: Node): void {
    let budget = LOOKAHEAD;
    const descend = (prefix: Prefix, [node, ...rest]: readonly Node[]): void => {
      const ways = node && budget-- > 0 ? waysThrough(node, rest) : undefined;
      if (!node || !ways) prefix.alternatives.push(alternative);
      else for (const way of ways) descend(node.kind === 'token' ? node.words.reduce(extend, prefix) : prefix, way);
    };
    descend(this.#empty, [alternative]);
  }
}

/** What may follow once `node` is opened, or nothing if that is too much to list. */
function waysThrough(node: Node, rest: Node[]): Node[][] | undefined {
  const { children } = node;
  switch (node.kind) {
    case 'garbage':
      return undefined;
    case 'choice':
      return children.length > MAX_BRANCHES ? undefined : eachOf(children, rest);
    case 'repeat':
      return node.min === 0 && node.max === 1 ? [rest, ...eachOf(children, rest)] : undefined;
    default:
      return [children.slice(0, LOOKAHEAD).concat(rest).slice(0, LOOKAHEAD)];
  }
}

function eachOf(nodes: readonly Node[], rest: readonly Node[]): Node[][] {
  return nodes.filter(({ viable }) => viable).map((node) => [node, ...rest]);
}

function extend(prefix: Prefix, word: string): Prefix {
  prefix.longer ??= new Map();
  const longer = prefix.longer.get(word) ?? { alternatives: [] };
  prefix.longer.set(word, longer);
  return longer;
}
