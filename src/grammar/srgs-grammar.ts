import { DocumentError } from '../document/position.js';
import type { Sandbox } from '../document/script/sandbox.js';
import type { Data } from '../document/script/scope.js';
import type { Grammar, Match, Mode, RemoteGrammar, WordGraph } from './grammar.js';
import { Chart } from './match/chart.js';
import { wordGraph } from './match/graph.js';
import { Network } from './match/network.js';
import { type Step, stepsOf } from './match/parse.js';
import { interpret } from './sisr/interpret.js';
import { type Expansion, type Links, type Reference, sequenceOf, type Target } from './srgs/model.js';
import { remoteForm } from './srgs/xml-writer.js';
import { wordsOf } from './words.js';

interface Options {
  readonly links?: Links;
  /** Needed only if a tag computes something. */
  readonly sandbox?: Sandbox;
  /** Rewrites each word of the input, as the grammar would spell it. */
  readonly respell?: (word: string) => string[];
}

/** One rule of an SRGS document, compiled with all that it refers to. */
export class SrgsGrammar implements Grammar {
  readonly mode: Mode;
  readonly #start: Target;
  readonly #links: Links;
  readonly #options: Options;
  readonly #network: Network;
  #remote?: RemoteGrammar;
  #graph?: WordGraph;

  constructor(start: Target, options: Options = {}) {
    this.mode = start.document.mode;
    this.#start = start;
    this.#links = options.links ?? new Map();
    this.#options = options;
    this.#network = new Network(start, this.#links);
  }

  get remote(): RemoteGrammar {
    this.#remote ??= remoteForm(this.#start, this.#links);
    return this.#remote;
  }

  match(input: string): Match {
    const { whole, extensible } = this.#chart(input);
    return { complete: whole !== undefined, extensible };
  }

  /** The rules, tokens and tags that a whole phrase passes through. */
  parse(input: string): Step[] | undefined {
    const { whole } = this.#chart(input);
    return whole && stepsOf(whole, this.#network.position);
  }

  async interpret(input: string): Promise<Data> {
    const { position } = this.#network;
    const steps = this.parse(input);
    // The input may be a PIN, so it stays out of the message.
    if (!steps) throw new DocumentError(position, 'the input does not match the grammar');
    return interpret(steps, position, this.#options.sandbox);
  }

  graph(): WordGraph {
    this.#graph ??= wordGraph(this.#network);
    return this.#graph;
  }

  /** A grammar in which this one follows other words. With no tag of its own, it has this one's meanings. */
  after(words: Expansion): SrgsGrammar {
    const { mode, language, base, position: origin, tagFormat } = this.#start.document;
    // With the place of a built-in type, it would go to a server as that type's URI.
    const position = origin.url.protocol === 'builtin:' ? { url: new URL('tipring:grammar') } : origin;
    const reference: Reference = { kind: 'reference', uri: origin.url.href, position };
    const rule = { name: 'after', isPublic: true, body: sequenceOf([words, reference]), position };
    const header = { form: 'xml' as const, mode, language, base, position, tagFormat };
    const document = { ...header, rules: new Map([[rule.name, rule]]), references: [reference], size: 1 };
    const links = new Map([...this.#links, [reference, this.#start]]);
    return new SrgsGrammar({ document, rule }, { ...this.#options, links });
  }

  #chart(input: string): Chart {
    const words = wordsOf(input, this.mode);
    const { respell } = this.#options;
    return new Chart(this.#network, respell ? words.flatMap(respell) : words);
  }
}
