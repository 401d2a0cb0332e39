import type { Element } from '../document/element.js';
import type { Fetcher, FetchRequest } from '../document/resource.js';
import type { Sandbox } from '../document/script/sandbox.js';
import type { Grammar, Mode } from './grammar.js';

/** What the referring document says about a grammar. */
export interface Hints {
  readonly type?: string;
  readonly mode?: Mode;
}

export type InlineRequest = Omit<FetchRequest, 'url'> & { readonly base: URL; readonly language?: string };

/** Loads and compiles grammars, which all calls share. Each method rejects with a `DocumentError`. */
export class Grammars {
  constructor(
    readonly fetcher: Fetcher,
    readonly sandbox: Sandbox,
  ) {}

  /** The grammar at a URL, whose fragment may name a rule, or a `builtin:` one. */
  async load(_request: FetchRequest, _hints: Hints = {}): Promise<Grammar> {
    throw new Error('not written yet');
  }

  /** A VoiceXML `<grammar>` with rules or text within. */
  async inline(_element: Element, _request: InlineRequest): Promise<Grammar> {
    throw new Error('not written yet');
  }

  async fromText(_text: string, _options: { mediaType?: string; base?: URL } = {}): Promise<Grammar> {
    throw new Error('not written yet');
  }
}
