import { unescape as unescapeUrl } from 'node:querystring';
import { pathToFileURL } from 'node:url';
import { Library } from '../document/library.js';
import { DocumentError } from '../document/position.js';
import { type Fetcher, type FetchRequest, MAX_RESOURCE_BYTES, type Resource } from '../document/resource.js';
import { decodeAudio } from '../media/audio/decode.js';
import { AudioError } from '../media/audio/pcm.js';
import { Tape } from '../media/tape.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { PlayableRecording } from '../speech/library/layout.js';
import type { Shelf } from '../speech/library/shelf.js';
import { hasWords, type Passage } from '../speech/passage.js';
import type { SpeechTables } from '../speech/pools/settings.js';
import { type CallSpeech, SpeechError } from '../speech/speech.js';
import { toPlainText } from '../speech/ssml.js';
import type { Synthesizer } from '../speech/synthesizer.js';
import { type Mark, PromptError, type PromptPart, type Words } from './prompt.js';
import { type Rendered, Rendering } from './rendering.js';

/** Longer text is spoken in pieces, so that the first can play while the rest is made. */
const PIECE = /\S.{0,239}$|\S.{0,238}[.!?](?= )|\S.{0,238}[,;:](?= )|\S.{0,239}(?= )|\S{1,240}/g;

type Add = (item: Rendered) => void;
type AudioPart = Extract<PromptPart, { kind: 'audio' }>;

/** Gives the prompt libraries of the application that has these tables. */
export type ShelfFor = (tables?: SpeechTables) => Shelf;

/** The prompts that one call has queued. */
export interface Batch {
  readonly log: Log;
  /** Aborts when they have been played or dropped. */
  readonly signal: AbortSignal;
  readonly speech?: () => CallSpeech;
  readonly speechTables?: SpeechTables;
}

/** Turns prompts into audio. Files and the embedded voice's speech are shared by all calls. */
export class PromptRenderer {
  readonly #embedded: Synthesizer;
  readonly #shelfFor?: ShelfFor;
  readonly #files: Library<Int16Array>;
  readonly #lastSpoken = new WeakMap<AbortSignal, Rendering>();

  constructor(fetcher: Fetcher, embedded: Synthesizer, shelfFor?: ShelfFor) {
    this.#shelfFor = shelfFor;
    this.#embedded = embedded;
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

  /** Starts on all files at once. */
  render(parts: readonly PromptPart[], batch: Batch): Rendering[] {
    return withPassages(parts).map((part) => {
      if (!('kind' in part)) return this.#speakInTurn(part, batch);
      return new Rendering((add) => (part.kind === 'audio' ? this.#load(part, batch, add) : add(part)));
    });
  }

  /** One passage at a time, so that a long prompt holds up no other call, and a barge-in saves the rest. */
  #speakInTurn(passage: Passage, batch: Batch): Rendering {
    const previous = this.#lastSpoken.get(batch.signal);
    const rendering = new Rendering(async (add) => {
      await previous?.done;
      await this.#speak(passage, batch, add).catch((error) =>
        add(new PromptError(messageOf(error), error instanceof SpeechError ? error : undefined)),
      );
    });
    this.#lastSpoken.set(batch.signal, rendering);
    return rendering;
  }

  /** Recordings say what they can, and synthesis the rest. */
  async #speak(whole: Passage, batch: Batch, add: Add): Promise<void> {
    const { log, signal, speechTables } = batch;
    const shelf = signal.aborted ? undefined : this.#shelfFor?.(speechTables);
    for (const { passage, recording } of shelf?.cover(whole) ?? [{ passage: whole }]) {
      if (signal.aborted) return;
      const samples =
        recording &&
        (await this.#loadRecording(recording, signal).catch((error) => {
          if (!signal.aborted) log.warn(`a recording is synthesized instead: ${messageOf(error)}`);
        }));
      if (samples) add({ kind: 'clip', samples });
      else await this.#synthesize(passage, shelf?.locale, batch, add);
    }
  }

  async #loadRecording({ path }: PlayableRecording, signal: AbortSignal): Promise<Int16Array> {
    const url = pathToFileURL(path);
    const samples = await this.load({ url, signal });
    if (samples.length === 0) throw new DocumentError({ url }, 'it holds no audio');
    return samples;
  }

  async #synthesize(passage: Passage, locale: string | undefined, { signal, speech }: Batch, add: Add): Promise<void> {
    const servers = signal.aborted || !hasWords(passage) ? undefined : speech?.();
    const playback = {
      signal,
      add: (item: Tape | Mark) => add(item instanceof Tape ? { kind: 'tape', tape: item } : item),
    };
    const rest = servers?.synthesizes(localeOf(passage)) ? await servers.speak(passage, playback) : passage;
    let words: Words[] = [];
    for (const part of [...rest, undefined]) {
      if (part?.kind === 'text') {
        words.push(part);
        continue;
      }
      for (const piece of toPlainText(words, { locale }).match(PIECE) ?? []) {
        if (!signal.aborted) add({ kind: 'clip', samples: await this.#embedded.speak(piece) });
      }
      if (part) add(part);
      words = [];
    }
  }

  async #load(part: AudioPart, batch: Batch, add: Add): Promise<void> {
    const { log, signal } = batch;
    const { request } = part;
    try {
      const named = request.url.protocol === 'prompt:';
      add({ kind: 'clip', samples: await (named ? this.loadNamed(part, batch) : this.load({ ...request, signal })) });
    } catch (error) {
      if (signal.aborted) return;
      log.warn(`audio skipped: ${messageOf(error)}`);
      for (const rendering of this.render(part.fallback, batch)) for await (const item of rendering) add(item);
    }
  }

  /** The recording that a `prompt:` URL names. */
  protected async loadNamed(
    { request: { url }, locale }: AudioPart,
    { signal, speechTables }: Batch,
  ): Promise<Int16Array> {
    const recording = this.#shelfFor?.(speechTables).named(unescapeUrl(url.pathname), locale);
    if (!recording) throw new DocumentError({ url }, 'no prompt library has this category/name in this locale');
    return this.#loadRecording(recording, signal);
  }
}

/** Neighbouring words in one locale are spoken together, with the marks among them, for the sake of their intonation. */
function withPassages(parts: readonly PromptPart[]): (Passage | Exclude<PromptPart, Words>)[] {
  const grouped: ((Words | Mark)[] | Exclude<PromptPart, Words>)[] = [];
  for (const part of parts) {
    const last = grouped.at(-1);
    const continues =
      part.kind === 'mark' || (part.kind === 'text' && Array.isArray(last) && localeOf(last) === part.locale);
    if (continues && Array.isArray(last)) last.push(part);
    else grouped.push(part.kind === 'text' ? [part] : part);
  }
  return grouped;
}

function localeOf(passage: Passage): string | undefined {
  return passage.find((part) => part.kind === 'text')?.locale;
}

export async function decodeResource({ url, bytes, mediaType }: Resource): Promise<Int16Array> {
  try {
    return await decodeAudio(bytes, { name: url.pathname, mediaType });
  } catch (error) {
    throw error instanceof AudioError ? new DocumentError({ url }, error.message) : error;
  }
}
