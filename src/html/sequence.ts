// Puts a page's text, links and questions in the order in which they are heard.
import type { Element } from '../document/element.js';
import type { Findings } from '../document/findings.js';
import type { Control } from './controls.js';
import { type LinkItem, type Step, withKeys } from './steps.js';
import { type Token, voiceFileOf } from './tokens.js';
import { hasWords, labelAmong, textOf, tidy } from './wording.js';

/** A long paragraph is cut after a sentence, or else after a word. */
const PIECE = /\S.{0,999}$|\S.{0,998}[.!?](?= )|\S.{0,999}(?= )|\S{1,1000}/g;

export interface SequenceParts {
  readonly links: ReadonlyMap<Element, URL>;
  readonly questions: ReadonlyMap<Control, readonly Step[]>;
  /** The fragments that the page's own links lead to. */
  readonly targets: ReadonlySet<string>;
  readonly findings: Findings;
}

/** Links wait for the next question, rule or link target, so that they make few menus and break no sentence. */
export class Sequence {
  readonly #parts: SequenceParts;
  readonly #steps: Step[] = [];
  readonly #anchors = new Map<string, number>();
  /** By their words and their target, so that one which is repeated is offered once. */
  readonly #links = new Map<string, Omit<LinkItem, 'keys'>>();
  #line = '';
  /** Where the line's first words are that are not a link's. A line of links alone is left to their menu. */
  #source?: Element;
  #lastCell = '';

  constructor(parts: SequenceParts) {
    this.#parts = parts;
  }

  read(tokens: readonly Token[]): { steps: Step[]; anchors: Map<string, number> } {
    for (const token of tokens) this.#add(token);
    this.#endSection();
    return { steps: this.#steps, anchors: this.#anchors };
  }

  #add(token: Token): void {
    const { element } = token;
    if (token.kind === 'text') {
      this.#line += token.text;
      this.#lastCell = token.text.trim() || this.#lastCell;
      if (!token.linked && hasWords(token.text)) this.#source ??= element;
    } else if (token.kind === 'cell') {
      this.#line += /[\p{L}\p{N}]$/u.test(this.#lastCell.slice(-2)) ? ', ' : ' ';
      this.#lastCell = '';
    } else if (token.kind === 'link') {
      this.#addLink(element);
    } else if (token.kind === 'anchor') {
      if (this.#parts.targets.has(token.name)) this.#endSection();
      if (!this.#anchors.has(token.name)) this.#anchors.set(token.name, this.#steps.length);
    } else if (token.kind === 'control') {
      const steps = this.#parts.questions.get(token.control) ?? [];
      if (steps.length > 0) this.#endSection();
      this.#steps.push(...steps);
    } else if (element.name === 'hr') {
      this.#endSection();
    } else {
      this.#endLine();
      const voiceFile = element.attributes.voicefile;
      if (token.kind === 'recording')
        this.#steps.push({ kind: 'text', element, label: { text: labelAmong(textOf(element)), voiceFile } });
    }
  }

  #addLink(element: Element): void {
    const url = this.#parts.links.get(element);
    const text = labelAmong(element.attributes['aria-label'], textOf(element), element.attributes.title);
    const label = { text, voiceFile: voiceFileOf(element) };
    const identity = `${text} ${label.voiceFile} ${url}`;
    if (url && (text || label.voiceFile) && !this.#links.has(identity))
      this.#links.set(identity, { element, label, url });
  }

  #endLine(): void {
    const element = this.#source;
    if (element) {
      const line = tidy(this.#line).replaceAll(' ,', ',').replace(/,$/, '');
      for (const text of line.match(PIECE) ?? []) this.#steps.push({ kind: 'text', element, label: { text } });
    }
    this.#line = '';
    this.#lastCell = '';
    this.#source = undefined;
  }

  #endSection(): void {
    this.#endLine();
    const items = withKeys([...this.#links.values()], this.#parts.findings);
    if (items[0]) this.#steps.push({ kind: 'links', element: items[0].element, items });
    this.#links.clear();
  }
}
