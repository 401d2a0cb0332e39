// The bar at the top of both pages, and the notice that the gateway is out of reach.
import type { NodeStatus } from '../../gateway/status.js';
import { ask } from './api.js';
import { byId, setText } from './dom.js';
import { sentence, span } from './format.js';
import { Poller } from './poller.js';

const STATES = {
  running: ['Taking calls', 'good'],
  draining: ['Draining', 'warn'],
  closing: ['Stopping', 'warn'],
} as const;

export function watchNode(onStatus?: (status: NodeStatus, signal: AbortSignal) => Promise<void>): Poller {
  const [state, facts, outage] = [
    byId('node-state', HTMLElement),
    byId('node-facts', HTMLElement),
    byId('outage', HTMLElement),
  ];

  function show(words: string, tone: string, problem = ''): void {
    setText(state, words);
    setText(outage, problem);
    state.className = `pill ${tone}`;
    document.body.classList.toggle('stale', problem !== '');
  }

  return new Poller(
    2000,
    async (signal) => {
      const status = await ask<NodeStatus>('api/status', { signal });
      const [words, tone] = STATES[status.state];
      show(words, tone);
      setText(facts, `SIP ${status.sipAddress} · ${status.engine} engine · up ${span(status.uptime)}`);
      facts.title = `Tipring ${status.version} on ${status.host}`;
      await onStatus?.(status, signal);
    },
    ({ message }) =>
      show('Disconnected', 'bad', `${sentence(message)}. What you see may be out of date. Trying again…`),
  );
}
