import { DocumentError, type Position } from '../../document/position.js';
import { type Expansion, follow, type Links, type Rule, type SrgsDocument, type Target } from '../srgs/model.js';
import { wordsOf } from '../words.js';
import { ChoiceIndex } from './choice-index.js';
import type { Node, Shape } from './nodes.js';

/** A rule and all that it leads to, ready for matching. Repeats stay counts, and recursion stays a cycle. */
export class Network {
  readonly root: Node;
  readonly position: Position;
  readonly #links: Links;
  readonly #nodes: Node[] = [];
  readonly #bodies = new Map<Rule, { readonly node: Node; readonly document: SrgsDocument }>();
  readonly #indexes = new Map<Node, ChoiceIndex>();

  constructor(start: Target, links: Links) {
    const { name, position } = start.rule;
    this.position = position;
    this.#links = links;
    this.root = this.#add({ kind: 'reference', target: start, name, uri: `#${name}` }, [this.#bodyOf(start)]);
    // The map grows as it is read, so a long chain of rules needs no deep stack.
    for (const [rule, { node, document }] of this.#bodies) node.children.push(this.#compile(rule.body, document));

    const viable = viableNodes(this.#nodes, false);
    if (!viable.has(this.root) && !viableNodes(this.#nodes, true).has(this.root))
      throw new DocumentError(position, `the rule "${name}" can never end: its recursion has no way out`);
    for (const node of viable) node.viable = true;
    for (const node of viable) if (node.kind === 'choice') this.indexOf(node);
  }

  get size(): number {
    return this.#nodes.length;
  }

  indexOf(choice: Node): ChoiceIndex {
    const index = this.#indexes.get(choice) ?? new ChoiceIndex(choice.children);
    this.#indexes.set(choice, index);
    return index;
  }

  #bodyOf({ rule, document }: Target): Node {
    const body = this.#bodies.get(rule) ?? { node: this.#add({ kind: 'sequence' }), document };
    this.#bodies.set(rule, body);
    return body.node;
  }

  #compile(item: Expansion, document: SrgsDocument): Node {
    const compile = (child: Expansion): Node => this.#compile(child, document);
    switch (item.kind) {
      case 'token':
        return this.#add({ kind: 'token', text: item.text, words: wordsOf(item.text, document.mode) });
      case 'tag':
        return this.#add({ kind: 'tag', tag: item });
      case 'special':
        return this.#add({ kind: SPECIAL_KINDS[item.name] });
      case 'sequence':
        return this.#add({ kind: 'sequence' }, item.items.map(compile));
      case 'choice':
        return this.#add({ kind: 'choice', weights: item.weights }, item.items.map(compile));
      case 'repeat': {
        const { min, max, probability } = item;
        return this.#add({ kind: 'repeat', min, max, probability }, [compile(item.item)]);
      }
      case 'reference': {
        const { uri } = item;
        const target = follow(item, document, this.#links);
        if (target instanceof URL) return this.#add({ kind: SPECIAL_KINDS.VOID });
        // Another grammar's root goes by its name too, unless that would hide a rule of this one.
        const hidesOwn = !uri.includes('#') && document.rules.has(target.rule.name);
        const name = hidesOwn ? undefined : target.rule.name;
        return this.#add({ kind: 'reference', target, name, uri }, [this.#bodyOf(target)]);
      }
    }
  }

  #add(shape: Shape, children: Node[] = []): Node {
    const node = { id: this.#nodes.length, children, viable: false, ...shape };
    this.#nodes.push(node);
    return node;
  }
}

/** NULL is a sequence of nothing, and VOID a choice among nothing. */
const SPECIAL_KINDS = { NULL: 'sequence', VOID: 'choice', GARBAGE: 'garbage' } as const;

/** Works upward from the leaves: a node is viable once enough of its children are. */
function viableNodes(nodes: readonly Node[], countVoid: boolean): Set<Node> {
  const parents = nodes.map((): Node[] => []);
  const needed = nodes.map((node) => {
    for (const child of node.children) parents[child.id]?.push(node);
    if (node.kind === 'choice') return countVoid ? Math.min(1, node.children.length) : 1;
    return node.kind === 'repeat' ? Math.min(1, node.min) : node.children.length;
  });
  const viable = new Set(nodes.filter(({ id }) => needed[id] === 0));
  for (const { id } of viable) {
    for (const parent of parents[id] ?? []) {
      needed[parent.id] = (needed[parent.id] ?? 0) - 1;
      if (needed[parent.id] === 0) viable.add(parent);
    }
  }
  return viable;
}
