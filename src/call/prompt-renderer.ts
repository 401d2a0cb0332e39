import { Library } from '../document/library.js';
import { DocumentError } from '../document/position.js';
import { type Fetcher, type FetchRequest, MAX_RESOURCE_BYTES, type Resource } from '../document/resource.js';
import { decodeAudio } from '../media/audio/decode.js';
import { AudioError } from '../media/audio/pcm.js';
import type { Sound } from '../media/types.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Synthesizer } from '../speech/synthesizer.js';
import { type Mark, PromptError, type PromptPart } from './prompt.js';

/** Longer text is spoken in pieces, so that the first can play while the rest is made. */
const PIECE = /\S.{0,239}$|\S.{0,238}[.!?](?= )|\S.{0,238}[,;:](?= )|\S.{0,239}(?= )|\S{1,240}/g;

/** What a part became. It never rejects, since after a barge-in nobody waits for it. */
export type Rendering = Promise<readonly (Sound | Mark | PromptError)[]>;

/** Turns prompts into audio, which all calls share. */
export class PromptRenderer {
  readonly #synthesizer: Synthesizer;
  readonly #files: Library<Int16Array>;
  /** The last text of each batch of prompts. */
  readonly #lastSpoken = new WeakMap<AbortSignal, Rendering>();

  constructor(fetcher: Fetcher, synthesizer: Synthesizer) {
    this.#synthesizer = synthesizer;
    this.#files = new Library({
      fetcher,
      build: decodeResource,
      capacity: 8 * MAX_RESOURCE_BYTES,
      sizeOf: (samples) => samples.byteLength,
    });
  }

  /** Rejects with a `DocumentError`. */
  load(request: FetchRequest): Promise<Int16Array> {
    return this.#files.load(request);
  }

  /** Starts on all files at once. `signal` aborts when the batch of prompts is dropped. */
  render(parts: readonly PromptPart[], log: Log, signal: AbortSignal): Rendering[] {
    return parts.flatMap((part) => {
      if (part.kind === 'text')
        return (part.text.replace(/\s+/g, ' ').trim().match(PIECE) ?? []).map((piece) =>
          this.#speakInTurn(piece, signal),
        );
      return part.kind === 'audio' ? this.#load(part, log, signal) : Promise.resolve([part]);
    });
  }

  /** One text at a time, so that a long prompt holds up no other call, and a barge-in saves the rest. */
  #speakInTurn(text: string, signal: AbortSignal): Rendering {
    const previous = this.#lastSpoken.get(signal) ?? Promise.resolve();
    const rendering = previous.then(() => (signal.aborted ? [] : this.#speak(text)));
    this.#lastSpoken.set(signal, rendering);
    return rendering;
  }

  async #speak(text: string): Rendering {
    try {
      return [{ kind: 'clip', samples: await this.#synthesizer.speak(text) }];
    } catch (error) {
      return [new PromptError(messageOf(error))];
    }
  }

  async #load({ request, fallback }: Extract<PromptPart, { kind: 'audio' }>, log: Log, signal: AbortSignal): Rendering {
    try {
      return [{ kind: 'clip', samples: await this.load({ ...request, signal }) }];
    } catch (error) {
      if (signal.aborted) return [];
      log.warn(`audio skipped: ${messageOf(error)}`);
      return (await Promise.all(this.render(fallback, log, signal))).flat();
    }
  }
}

async function decodeResource({ url, bytes, mediaType }: Resource): Promise<Int16Array> {
  try {
    return await decodeAudio(bytes, { name: url.pathname, mediaType });
  } catch (error) {
    throw error instanceof AudioError ? new DocumentError({ url }, error.message) : error;
  }
}
