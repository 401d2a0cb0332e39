import type { CallSummary } from '../../gateway/call-book.js';
import { ask } from '../page/api.js';
import { arrange, byId, html, morph, morphChildren, setText } from '../page/dom.js';
import { counted, figure, fileName, sentence, timeOfDay } from '../page/format.js';
import { Poller } from '../page/poller.js';
import { HARMFUL_LOSS, length, linkTo, loss, parties, statePill } from './call-words.js';

/** The gateway searches, so the page holds no more than this however many calls there are. */
const LIMIT = 100;
/** On a busy gateway a row would slip away from whoever aims at it, so rows keep their places for this long. */
const AIMING = 2500;

export class CallList {
  readonly #search = byId('search', HTMLInputElement);
  readonly #body = byId('call-rows', HTMLElement);
  readonly #empty = byId('no-calls', HTMLElement);
  readonly #poller: Poller;
  #rows = new Map<string, HTMLElement>();
  #selected?: string;
  #stillUntil = 0;

  constructor() {
    this.#poller = new Poller(
      1000,
      (signal) => this.#load(signal),
      ({ message }) => this.#rows.size === 0 && setText(this.#empty, `${sentence(message)}.`),
    );
    byId('calls', HTMLElement).addEventListener('input', () => {
      this.#stillUntil = 0;
      this.#poller.refresh();
    });
    for (const type of ['pointermove', 'focusin'])
      this.#body.addEventListener(type, () => {
        this.#stillUntil = performance.now() + AIMING;
      });
    this.#body.addEventListener('click', ({ target }) => {
      if (target instanceof Element && !target.closest('a')) target.closest('tr')?.querySelector('a')?.click();
    });
    this.#body.addEventListener('keydown', (event) => {
      const row = document.activeElement?.closest('tr');
      const next = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling }[event.key];
      if (next) event.preventDefault();
      next?.querySelector('a')?.focus();
    });
  }

  /** With none, the focus goes back to the row that was selected. */
  select(id?: string): void {
    if (id === undefined)
      this.#rows
        .get(this.#selected ?? '')
        ?.querySelector('a')
        ?.focus();
    this.#selected = id;
    for (const [other, row] of this.#rows) row.setAttribute('aria-current', String(other === id));
  }

  async #load(signal: AbortSignal): Promise<void> {
    const q = this.#search.value.trim();
    const state = document.querySelector<HTMLInputElement>('#which :checked')?.value ?? '';
    const query = new URLSearchParams({ limit: String(LIMIT), ...(q && { q }), ...(state && { state }) });
    const { calls, total } = await ask<{ calls: CallSummary[]; total: number }>(`api/calls?${query}`, { signal });
    const rows = new Map(calls.map((call) => [call.id, this.#rowFor(call)]));
    if (performance.now() < this.#stillUntil) return;
    this.#rows = rows;
    arrange(this.#body, [...this.#rows.values()]);
    byId('call-table', HTMLElement).hidden = total === 0;
    morphChildren(this.#empty, total === 0 ? nothingFound(q, state) : []);
    const count =
      total > calls.length
        ? `${calls.length} of ${counted(total, 'call')}. Search to find the others.`
        : counted(total, 'call');
    setText(byId('call-count', HTMLElement), total > 0 ? count : '');
  }

  #rowFor(call: CallSummary): HTMLElement {
    const lost = loss(call);
    const wanted = html(
      'tr',
      { 'aria-current': String(call.id === this.#selected) },
      html('td', {}, html('a', { href: linkTo(call.id) }, ...parties(call))),
      html('td', {}, statePill(call)),
      html('td', { class: 'wide' }, call.direction === 'outbound' ? 'outbound' : fileName(call.application ?? '')),
      html('td', { class: 'wide' }, call.trunk ?? ''),
      html('td', { class: 'medium' }, timeOfDay(call.startedAt)),
      html('td', { class: 'figure' }, length(call)),
      html(
        'td',
        { class: `figure wide ${(lost ?? 0) < HARMFUL_LOSS ? 'muted' : 'bad'}` },
        lost === undefined ? '–' : `${figure(lost)}%`,
      ),
    );
    const row = this.#rows.get(call.id);
    if (row) morph(row, wanted);
    return row ?? wanted;
  }
}

function nothingFound(text: string, state: string): Node[] {
  const calls = `${state} calls`.trim();
  if (text)
    return [
      html('b', {}, `No ${calls} match “${text}”`),
      html('p', {}, 'Try a part of either number, or of the Call-ID.'),
    ];
  const phone = html('a', { href: 'phone' }, 'call it from this browser');
  return [html('b', {}, state ? `No ${calls}` : 'No calls yet'), html('p', {}, 'Dial the gateway, or ', phone, '.')];
}
