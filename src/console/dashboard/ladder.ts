// A call's timeline. SIP messages are rungs between the peers' lines and the gateway's, and all else hangs on the gateway's.
import type { Moment } from '../../gateway/timeline.js';
import { arrange, byId, html, morphChildren } from '../page/dom.js';
import { fileName } from '../page/format.js';

type Kind = Moment['kind'];
type SipMoment = Extract<Moment, { kind: 'sip' }>;

/** Further peers share the last line. */
const MAX_LANES = 3;

const KINDS: Readonly<Record<Kind, readonly [label: string, filter: string]>> = {
  sip: ['SIP', 'SIP'],
  call: ['Call', 'Call control'],
  ccxml: ['CCXML', 'Call control'],
  dialog: ['Dialog', 'Dialog'],
  prompt: ['Prompt', 'Prompts'],
  'barge-in': ['Barge-in', 'Input'],
  key: ['Key', 'Input'],
  recognition: ['Result', 'Input'],
  log: ['Log', 'Log'],
  failover: ['Failover', 'Problems'],
  problem: ['Problem', 'Problems'],
};
const FILTERS = [...new Set(Object.values(KINDS).map(([, filter]) => filter))];

export class Ladder {
  readonly #frame = byId('ladder', HTMLElement);
  readonly #filters = byId('filters', HTMLElement);
  readonly #hidden = new Set<string>();
  #rows = new Map<string, HTMLElement>();
  #moments: readonly Moment[] = [];

  constructor() {
    this.#filters.addEventListener('change', ({ target }) => {
      if (!(target instanceof HTMLInputElement)) return;
      if (target.checked) this.#hidden.delete(target.value);
      else this.#hidden.add(target.value);
      this.show(this.#moments, false);
    });
  }

  /** When it follows, it keeps the newest in view, unless the reader has scrolled away or opened a message. */
  show(moments: readonly Moment[], follows: boolean): void {
    const frame = this.#frame;
    const atEnd = frame.scrollHeight - frame.scrollTop - frame.clientHeight < 40 && !frame.querySelector('[open]');
    const shown = moments.filter(({ kind }) => !this.#hidden.has(KINDS[kind][1]));
    const peers = [...new Set(shown.flatMap((moment) => (moment.kind === 'sip' ? [moment.peer] : [])))];
    const rows = new Map<string, HTMLElement>();
    for (const moment of shown) {
      let key = `${moment.at} ${moment.kind} ${moment.text}`;
      while (rows.has(key)) key += '+';
      const row = this.#rows.get(key) ?? (moment.kind === 'sip' ? rung(moment) : event(moment));
      if (moment.kind === 'sip')
        row.style.setProperty('--lane', String(Math.min(peers.indexOf(moment.peer), MAX_LANES - 1)));
      rows.set(key, row);
    }
    this.#rows = rows;
    this.#moments = moments;
    this.#showLanes(peers);
    morphChildren(this.#filters, moments.length > 0 ? FILTERS.map((name) => this.#filter(name)) : []);
    arrange(byId('moments', HTMLElement), [...rows.values()]);
    frame.hidden = moments.length === 0;
    if (follows && atEnd) frame.scrollTop = frame.scrollHeight;
  }

  #showLanes(peers: readonly string[]): void {
    const names = peers.length > MAX_LANES ? [...peers.slice(0, MAX_LANES - 1), 'Other peers'] : peers;
    this.#frame.style.setProperty('--lanes', String(names.length));
    morphChildren(byId('lanes', HTMLElement), [
      html('span', {}, 'Seconds'),
      ...[...names, 'Tipring'].map((name) => html('b', { class: 'lane', title: name }, name)),
    ]);
  }

  #filter(name: string): HTMLElement {
    const count = this.#moments.filter(({ kind }) => KINDS[kind][1] === name).length;
    const box = html('input', { type: 'checkbox', value: name, ...(!this.#hidden.has(name) && { checked: '' }) });
    return html(
      'label',
      { 'data-group': name, class: count > 0 ? '' : 'unused' },
      box,
      name,
      html('small', {}, String(count)),
    );
  }
}

const time = ({ at }: Moment): HTMLElement => html('span', { class: 'at' }, (at / 1000).toFixed(3));

function rung(moment: SipMoment): HTMLElement {
  const { direction, peer, message, text } = moment;
  const [, status, method, target] = /^(?:SIP\/2\.0 +(\d+.*)|(\S+) *(\S*))/.exec(message) ?? [];
  const [, answers] = /^CSeq *: *\d+ +(\S+)/im.exec(message) ?? [];
  const tone = /^[4-6]/.test(status ?? '') ? 'bad' : '';
  const notes = [status ? answers && `to ${answers}` : target, /^v=0\r?$/m.test(message) && 'with SDP'].filter(Boolean);
  const summary = html(
    'summary',
    { 'aria-label': `${status ?? method} ${direction === 'in' ? 'from' : 'to'} ${peer}`, title: text },
    time(moment),
    html(
      'span',
      { class: `arrow ${direction} ${status ? 'response' : ''} ${tone}` },
      html('b', { class: 'arrow-name' }, status ?? method),
    ),
    html('span', { class: 'note' }, notes.join(', ')),
  );
  return html(
    'li',
    { 'data-kind': 'sip', 'data-group': 'SIP' },
    html('details', {}, summary, html('pre', {}, message.trimEnd())),
  );
}

function event(moment: Moment): HTMLElement {
  const { kind, text, source } = moment;
  const [label, group] = KINDS[kind];
  return html(
    'li',
    { class: 'event', 'data-kind': kind, 'data-group': group },
    time(moment),
    html(
      'div',
      {},
      html('span', { class: 'kind' }, label),
      html('span', { class: 'text' }, text),
      source && html('code', { title: source }, fileName(source)),
    ),
  );
}
