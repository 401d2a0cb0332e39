import { parseDuration } from '../../document/duration.js';
import { DocumentError } from '../../document/position.js';
import type { FetchRequest } from '../../document/resource.js';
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
    const word = this.text(name) ?? String(otherwise);
    return word === 'true' || (word !== 'false' && this.fail(`${name} must be true or false`));
  }

  /** Any number of keys, or none. */
  keys(name: string, otherwise: string): string {
    const keys = this.text(name) ?? otherwise;
    return /^[\d*#A-D]*$/.test(keys) ? keys : this.fail(`${name} must be keys such as '#'`);
  }

  time(name: string, otherwise: string): number {
    return parseDuration(this.text(name) ?? otherwise) ?? this.fail(`${name} is not a time such as '3s' or '500ms'`);
  }

  /** The options `audio` and `text`. With both, the text stands in for audio that cannot be played. */
  get prompt(): PromptPart[] {
    const [audio, text] = [this.text('audio'), this.text('text')];
    const spoken: PromptPart[] = text === undefined ? [] : [{ kind: 'text', text }];
    return audio === undefined ? spoken : [{ kind: 'audio', request: this.#promptRequest(audio), fallback: spoken }];
  }

  fail(problem: string): never {
    throw new DocumentError({ url: this.#source.base }, problem);
  }

  /** The element's method and namelist are for its `src` alone. */
  #promptRequest(src: string): FetchRequest {
    const { base, request } = this.#source;
    return { ...request, url: urlOf({ src, base }), method: 'GET', fields: [] };
  }
}
