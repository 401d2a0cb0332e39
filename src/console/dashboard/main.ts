// The console's page.
import type { NodeStatus } from '../../gateway/status.js';
import { ask } from '../page/api.js';
import { byId } from '../page/dom.js';
import { watchNode } from '../page/node-bar.js';
import type { Period } from '../server/history.js';
import { CallList } from './call-list.js';
import { CallView } from './call-view.js';
import { showHealth } from './health.js';
import { Tiles } from './tiles.js';

const [tiles, list, view] = [new Tiles(), new CallList(), new CallView()];

async function showNode(status: NodeStatus, signal: AbortSignal): Promise<void> {
  const seconds = Number(document.querySelector<HTMLInputElement>('#period :checked')?.value);
  const { step, points, latest } = await ask<Period>(`api/history?seconds=${seconds}`, { signal });
  const traffic = { step, points, slots: seconds / step, latest: latest && { ...latest, liveCalls: status.liveCalls } };
  tiles.show(traffic);
  showHealth(status, traffic);
}

/** A call's address is in the fragment, so that the page's relative URLs hold wherever it is served. */
function route(): void {
  const [, id] = /^#\/calls\/([\w-]+)$/.exec(location.hash) ?? [];
  byId('main', HTMLElement).classList.toggle('with-call', id !== undefined);
  list.select(id);
  view.open(id);
}

const node = watchNode(showNode);
byId('period', HTMLElement).addEventListener('change', () => node.refresh());
addEventListener('hashchange', route);
document.addEventListener('keydown', (event) => {
  if (event.target === byId('search', HTMLElement) || document.querySelector('dialog[open]')) return;
  if (event.key === 'Escape') location.hash = '#/';
  if (event.key !== '/') return;
  event.preventDefault();
  byId('search', HTMLElement).focus();
});
route();
