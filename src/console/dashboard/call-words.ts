// How a call is put into words, alike in the list and above its timeline.
import type { CallSummary } from '../../gateway/call-book.js';
import { gatewayNow } from '../page/api.js';
import { html } from '../page/dom.js';
import { duration } from '../page/format.js';

/** Each is isolated, so that a caller's right-to-left text cannot reorder the rest. */
export function parties({ from, to }: CallSummary): (Node | string)[] {
  return [
    html('bdi', {}, from || 'anonymous'),
    html('span', { class: 'muted' }, ' → '),
    html('bdi', {}, to || 'the gateway'),
  ];
}

export function statePill({ direction, state, ending, answeredAt, endedAt }: CallSummary): HTMLElement {
  const pill = (words: string, tone: string): HTMLElement => html('span', { class: `pill ${tone}` }, words);
  if (!endedAt) return state === 'connected' ? pill('Live', 'good') : pill('Ringing', 'warn');
  if (answeredAt) return ending?.by === 'network' ? pill('Dropped', 'bad') : pill('Ended', '');
  const { by, status = '' } = ending ?? {};
  if (by === 'local' && direction === 'inbound')
    return status === 302 ? pill('Redirected', '') : pill(`Refused ${status}`, 'warn');
  return by !== 'network' && (!status || status === 487) ? pill('Cancelled', '') : pill(`Failed ${status}`, 'bad');
}

export function length({ startedAt, endedAt }: CallSummary): string {
  return duration((endedAt ? Date.parse(endedAt) : gatewayNow()) - Date.parse(startedAt));
}

/** The percentage from which callers hear it. */
export const HARMFUL_LOSS = 1;

/** A percentage, once it has had packets. */
export function loss({ quality }: CallSummary): number | undefined {
  const expected = quality ? quality.packetsReceived + quality.packetsLost : 0;
  return quality && expected > 0 ? (100 * quality.packetsLost) / expected : undefined;
}

export const linkTo = (id: string): string => `#/calls/${encodeURIComponent(id)}`;
