import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { LRUCache } from 'lru-cache';
import type { Synthesizer } from '../synthesizer.js';

/** About 70 minutes of speech. */
const CACHE_BYTES = 64 * 1024 * 1024;
const MAX_WAITING = 500;
const MAX_CHARACTERS = 1000;
const DEADLINE = 30_000;

/** An English voice that needs no server. It speaks one text at a time, off the main thread. */
export class EmbeddedVoice implements Synthesizer {
  readonly #spoken = new LRUCache<string, Int16Array>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (samples, text) => samples.byteLength + text.length + 1,
  });
  readonly #waiting = new Map<string, Promise<Int16Array>>();
  #last: Promise<unknown> = Promise.resolve();
  #worker?: Worker;
  #abandon?: AbortController;
  #closed = false;

  async speak(text: string): Promise<Int16Array> {
    const plain = toAscii(text);
    if (!/[a-z\d]/i.test(plain)) return new Int16Array();
    const known = this.#spoken.get(plain) ?? this.#waiting.get(plain);
    if (known) return known;
    if (plain.length > MAX_CHARACTERS)
      throw new Error(`the embedded voice takes ${MAX_CHARACTERS} characters at a time`);
    if (this.#waiting.size >= MAX_WAITING) throw new Error(`the embedded voice has ${MAX_WAITING} texts waiting`);
    const speech = this.#last.then(() => this.#synthesize(plain)).finally(() => this.#waiting.delete(plain));
    this.#waiting.set(plain, speech);
    this.#last = Promise.allSettled([speech]);
    return speech;
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#abandon?.abort();
    await this.#worker?.terminate();
  }

  async #synthesize(text: string): Promise<Int16Array> {
    if (this.#closed) throw new Error('the embedded voice is closed');
    this.#worker ??= new Worker(new URL('./voice-worker.js', import.meta.url), { execArgv: [] });
    const worker = this.#worker;
    const abandon = new AbortController();
    this.#abandon = abandon;
    // This bounds real work, so it runs on real time.
    const deadline = setTimeout(() => abandon.abort(), DEADLINE);
    try {
      worker.postMessage(text);
      const [samples] = (await once(worker, 'message', { signal: abandon.signal })) as [Int16Array];
      this.#spoken.set(text, samples);
      return samples;
    } catch (error) {
      this.#worker = undefined;
      await worker.terminate();
      throw error;
    } finally {
      clearTimeout(deadline);
    }
  }
}

/** Flite spells out, or trips over, anything else. */
function toAscii(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[‘’]/g, "'")
    .replace(/[–—]/g, ', ')
    .replace(/[^!-~]+/g, ' ')
    .trim();
}
