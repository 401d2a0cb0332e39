import { readFile } from 'node:fs/promises';
import type { Grammar } from '../../../grammar/grammar.js';
import { SAMPLE_RATE } from '../../../media/types.js';
import type { Clock } from '../../../runtime/clock.js';
import type { Decoder, Heard, WeightedGrammar } from '../decoder.js';
import { BatchProcess } from './batch-process.js';
import { Dictionary, PHONE_WORDS } from './dictionary.js';
import { respell, type SpokenGraph, spokenGraph, writeFsg } from './fsg.js';
import { DICTIONARY } from './installation.js';
import { MAX_PROCESSES, Pool } from './pool.js';
import { narrowingTransform, widen } from './telephone-band.js';

/** Recognizes US English with Debian's pocketsphinx, whose grammar search gives one result and no confidence. */
export class SphinxDecoder implements Decoder {
  readonly #dictionary: Dictionary;
  readonly #pool: Pool<BatchProcess>;
  readonly #graphs = new WeakMap<Grammar, SpokenGraph>();

  /** Resolves once each process has its model loaded, so that no caller waits for that. */
  static async start(clock: Clock): Promise<SphinxDecoder> {
    const decoder = new SphinxDecoder(clock, new Dictionary(await readFile(DICTIONARY, 'utf8')));
    try {
      const hush = new Int16Array(SAMPLE_RATE / 10);
      await Promise.all(Array.from({ length: MAX_PROCESSES }, () => decoder.decode(hush, [])));
      return decoder;
    } catch (error) {
      decoder.close();
      throw error;
    }
  }

  private constructor(clock: Clock, dictionary: Dictionary) {
    this.#dictionary = dictionary;
    this.#pool = new Pool(clock, () => new BatchProcess(dictionary.file, narrowingTransform()));
  }

  check(grammar: Grammar): void {
    this.#graphOf(grammar);
  }

  async decode(samples: Int16Array, grammars: readonly WeightedGrammar[], signal?: AbortSignal): Promise<Heard[]> {
    const choices = grammars.map(({ grammar, weight }) => ({ grammar, weight, graph: this.#graphOf(grammar) }));
    const path = await this.#pool.run((process) => process.decode(widen(samples), writeFsg(choices)), signal);
    if (path.length === 0 || path.some((word) => PHONE_WORDS.includes(word))) return [];
    const heard = path.join(' ');
    for (const { grammar, graph } of choices) {
      const words = [heard, respell(heard, graph)].find((spelling) => grammar.match(spelling).complete);
      if (words) return [{ words }];
    }
    return [{ words: heard }];
  }

  close(): void {
    this.#pool.close();
  }

  #graphOf(grammar: Grammar): SpokenGraph {
    const graph = this.#graphs.get(grammar) ?? spokenGraph(grammar, this.#dictionary);
    this.#graphs.set(grammar, graph);
    return graph;
  }
}
