import { unescape as unescapeUrl } from 'node:querystring';
import type { PromptPart, Words } from '../../call/prompt.js';
import { PromptRenderer } from '../../call/prompt-renderer.js';
import type { Fetcher, FetchRequest } from '../../document/resource.js';
import { SAMPLE_RATE } from '../../media/types.js';
import { toPlainText } from '../../speech/ssml.js';
import type { Synthesizer } from '../../speech/synthesizer.js';
import type { VirtualClock } from '../virtual-clock.js';

const TENTH_OF_A_SECOND = new Int16Array(SAMPLE_RATE / 10);

/** Says anything in a moment, since a simulated caller reads prompts and does not listen to them. */
export const SILENT_VOICE: Synthesizer = { speak: async () => TENTH_OF_A_SECOND };

/** Loads audio files for real, and remembers enough about them to put a prompt into words. */
export class SilentRenderer extends PromptRenderer {
  readonly #clock: VirtualClock;
  readonly #names = new WeakMap<Int16Array, string>();
  readonly #unplayable = new WeakSet<URL>();

  constructor(fetcher: Fetcher, clock: VirtualClock) {
    super(fetcher, SILENT_VOICE);
    this.#clock = clock;
  }

  override async load(request: FetchRequest): Promise<Int16Array> {
    try {
      const samples = await this.#clock.during(super.load(request));
      this.#names.set(samples, audioName(request.url));
      this.#unplayable.delete(request.url);
      return samples;
    } catch (error) {
      this.#unplayable.add(request.url);
      throw error;
    }
  }

  /** A simulation has no prompt library, so it takes each recording to be there. */
  protected override async loadNamed(): Promise<Int16Array> {
    return TENTH_OF_A_SECOND;
  }

  /** What would be said, with the name of each audio file. Tones and pauses leave nothing. */
  describe(parts: readonly PromptPart[]): string {
    const pieces: (string | Words[])[] = [];
    for (const part of parts) {
      const last = pieces.at(-1);
      if (part.kind === 'mark') continue;
      if (part.kind !== 'text') pieces.push(this.#describeSound(part));
      else if (Array.isArray(last)) last.push(part);
      else pieces.push([part]);
    }
    const texts = pieces.map((piece) => (Array.isArray(piece) ? toPlainText(piece) : piece));
    return texts.filter(Boolean).join(' ');
  }

  #describeSound(part: PromptPart): string {
    if (part.kind === 'clip') return this.#names.get(part.samples) ?? '(recording)';
    if (part.kind !== 'audio') return '';
    return this.#unplayable.has(part.request.url) ? this.describe(part.fallback) : audioName(part.request.url);
  }
}

export function audioName({ protocol, pathname }: URL): string {
  const name = protocol === 'data:' ? '' : pathname.slice(pathname.lastIndexOf('/') + 1);
  return unescapeUrl(name) || '(audio)';
}
