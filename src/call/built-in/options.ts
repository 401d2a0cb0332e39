import { parseDuration } from '../../document/duration.js';
import { DocumentError } from '../../document/position.js';
import { type DialogSource, urlOf } from '../dialog.js';
import type { PromptPart } from '../prompt.js';

/** A built-in dialog's settings. One that is malformed throws a `DocumentError`. */
export class Options {
  readonly #source: DialogSource;

  constructor(source: DialogSource) {
    this.#source = source;
  }

  text(name: string): string | undefined {
    const value = this.#source.options[name];
    return value === undefined || value === null ? undefined : String(value);
  }

  flag(name: string, otherwise: boolean): boolean {
    return (this.text(name) ?? String(otherwise)) !== 'false';
  }

  time(name: string, otherwise: string): number {
    return parseDuration(this.text(name) ?? otherwise) ?? this.fail(`${name} is not a time such as '3s' or '500ms'`);
  }

  /** The options `audio` and `text`. With both, the text stands in for audio that cannot be played. */
  get prompt(): PromptPart[] {
    const [audio, text] = [this.text('audio'), this.text('text')];
    const spoken: PromptPart[] = text === undefined ? [] : [{ kind: 'text', text }];
    return audio === undefined ? spoken : [this.audio(audio, spoken)];
  }

  audio(src: string, fallback: PromptPart[] = []): Extract<PromptPart, { kind: 'audio' }> {
    const { base, request } = this.#source;
    return { kind: 'audio', request: { ...request, url: urlOf({ src, base }) }, fallback };
  }

  fail(problem: string): never {
    throw new DocumentError({ url: this.#source.base }, problem);
  }
}
