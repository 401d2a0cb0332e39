// Keeps secrets out of call recordings.
import type { Secrets } from '../runtime/secrets.js';
import type { Party } from './links.js';
import type { Prompt, PromptPart } from './prompt.js';

const holding = new Map<Party, Hush>();

/** While it is on, the recordings of all calls that its party is bridged to, however indirectly, are silent. */
export class Hush {
  readonly #party: Party;
  /** One that leaves stays silent to the end, since bridges beyond our party may change unseen. */
  readonly #reached = new Set<Party>();

  constructor(party: Party) {
    this.#party = party;
  }

  /** For a party whose bridges have changed. */
  static spreadTo(party: Party): void {
    if (holding.size > 0) for (const other of linkedTo(party)) holding.get(other)?.set(true);
  }

  set(on: boolean): void {
    if (on) holding.set(this.#party, this);
    else holding.delete(this.#party);
    for (const party of on ? linkedTo(this.#party) : this.#reached)
      if (on !== this.#reached.has(party)) this.#apply(party, on);
  }

  #apply(party: Party & { hush?(on: boolean): void }, on: boolean): void {
    party.hush?.(on);
    if (on) this.#reached.add(party);
    else this.#reached.delete(party);
  }
}

function linkedTo(party: Party): Set<Party> {
  const found = new Set([party]);
  for (const { links } of found) for (const other of [...links.inputs, ...links.outputs.keys()]) found.add(other);
  return found;
}

/** Whether prompts that play one after the other say a secret: as text, in a URL, or a file for each character. */
export function readsBack(prompts: readonly Prompt[], secrets: Secrets): boolean {
  const parts = prompts.flatMap(({ parts }) => parts);
  return [nameOrText, fallbackText, address]
    .map((say) => parts.map(say).filter(Boolean).join(' ').replace(/\s+/g, ' '))
    .some((text) => secrets.mask(text) !== text);
}

function nameOrText(part: PromptPart): string {
  if (part.kind !== 'audio') return fallbackText(part);
  const name = part.request.url.pathname.replace(/^.*\/|\.\w*$/g, '');
  return /\d+$/.exec(name.slice(-200))?.[0] ?? name;
}

function fallbackText(part: PromptPart): string {
  if (part.kind === 'audio') return part.fallback.map(fallbackText).join(' ');
  if (part.kind !== 'text') return '';
  return part.markup?.find(({ name }) => name === 'sub')?.attributes.alias ?? part.text;
}

function address(part: PromptPart): string {
  return part.kind === 'audio' ? part.request.url.href.replace(/%20|%2C|\+/gi, ' ') : '';
}
