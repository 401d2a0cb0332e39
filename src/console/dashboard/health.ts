// Trunks and speech servers: how each is now, and how it has been.
import type { NodeStatus } from '../../gateway/status.js';
import { byId, html, morphChildren } from '../page/dom.js';
import { counted } from '../page/format.js';
import { strip } from './chart.js';
import type { Traffic } from './tiles.js';

interface Entry {
  readonly name: string;
  readonly state: readonly [words: string, tone: string];
  readonly detail: string;
}

export function showHealth({ trunks, speechServers, speechFailovers }: NodeStatus, traffic: Traffic): void {
  const list = (entries: Entry[], none: string): HTMLElement =>
    entries.length > 0
      ? html('ul', {}, ...entries.map((entry) => item(entry, traffic)))
      : html('p', { class: 'muted' }, none);
  const servers = speechServers.map(
    ({ uri, up, engines }): Entry => ({
      name: uri,
      state: up ? ['Up', 'good'] : ['Down', 'bad'],
      detail: `${counted(engines, 'engine')} in use`,
    }),
  );
  morphChildren(byId('health', HTMLElement), [
    html('h2', {}, 'Trunks'),
    list(trunks.map(trunkEntry), 'None is configured.'),
    html(
      'h2',
      {},
      'Speech servers',
      speechFailovers > 0 && html('small', { class: 'warn' }, counted(speechFailovers, 'failover')),
    ),
    list(servers, 'None is configured, so the embedded voice speaks.'),
  ]);
}

function trunkEntry({ name, calls, registered, servers }: NodeStatus['trunks'][number]): Entry {
  const down = servers.filter(({ up }) => !up).map(({ server }) => server);
  const facts = [
    counted(calls, 'call'),
    registered && 'registered',
    down.length > 0 && `no answer from ${down.join(', ')}`,
  ];
  const entry = { name, detail: facts.filter(Boolean).join(' · ') };
  if (registered === false) return { ...entry, state: ['Not registered', 'bad'] };
  if (down.length > 0)
    return { ...entry, state: down.length < servers.length ? ['Partly down', 'warn'] : ['Down', 'bad'] };
  // With no server to ask, all that is known is that its calls are taken.
  return { ...entry, state: [servers.length > 0 || registered ? 'Up' : 'Listening', 'good'] };
}

function item({ name, state: [words, tone], detail }: Entry, { points, slots }: Traffic): HTMLElement {
  return html(
    'li',
    {},
    html('div', {}, html('b', {}, name), html('small', {}, detail)),
    html('span', { class: `pill ${tone}` }, words),
    strip(
      points.map(({ down }) => !down.includes(name)),
      slots,
    ),
  );
}
