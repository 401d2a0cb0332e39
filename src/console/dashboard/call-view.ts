import type { CallSummary } from '../../gateway/call-book.js';
import type { Moment } from '../../gateway/timeline.js';
import { type ApiError, ask, gatewayNow } from '../page/api.js';
import { byId, html, morphChildren, setText } from '../page/dom.js';
import { counted, figure, fileName, sentence, timeOfDay } from '../page/format.js';
import { Poller } from '../page/poller.js';
import { length, loss, parties, statePill } from './call-words.js';
import { Ladder } from './ladder.js';

/** A call's last messages and final figures come after its end, at worst when a BYE has been repeated for this long. */
const AFTERMATH = 32_000;
const ENDED_BY = { local: 'by the gateway', remote: 'by the peer', network: 'by a fault' };

interface CallDetail {
  readonly call: CallSummary;
  readonly timeline: Moment[];
  readonly dropped: number;
}

/** One call: its facts, its timeline, and the button that ends it. */
export class CallView {
  readonly #title = byId('call-title', HTMLElement);
  readonly #problem = byId('call-problem', HTMLElement);
  readonly #hangUp = byId('hang-up', HTMLButtonElement);
  readonly #ladder = new Ladder();
  #poller?: Poller;
  #call?: CallSummary;

  constructor() {
    const confirm = byId('confirm', HTMLDialogElement);
    this.#hangUp.addEventListener('click', () => {
      const call = this.#call;
      if (!call) return;
      morphChildren(byId('confirm-call', HTMLElement), [html('span', {}, ...parties(call))]);
      confirm.returnValue = '';
      confirm.onclose = () => confirm.returnValue === 'end' && void this.#end(call);
      confirm.showModal();
    });
  }

  /** With no id, it closes. */
  open(id?: string): void {
    this.#poller?.stop();
    this.#show(undefined);
    setText(this.#problem, '');
    byId('call', HTMLElement).hidden = id === undefined;
    if (id === undefined) return;
    this.#title.focus();
    this.#poller = new Poller(
      500,
      async (signal) => this.#show(await ask<CallDetail>(pathOf(id), { signal })),
      (error) => this.#onError(error),
    );
  }

  #show(detail?: CallDetail): void {
    const { call, timeline = [], dropped = 0 } = detail ?? {};
    const [live, wasLive] = [call && !call.endedAt, this.#call && !this.#call.endedAt];
    if (!this.#call) setText(this.#problem, '');
    this.#call = call;
    morphChildren(this.#title, [html('span', {}, ...(call ? parties(call) : ['Call']))]);
    morphChildren(byId('call-state', HTMLElement), call ? [statePill(call)] : []);
    morphChildren(byId('call-facts', HTMLElement), call ? facts(call) : []);
    this.#hangUp.hidden = !live;
    const notes = [
      live && 'Following this call.',
      dropped > 0 && `${counted(dropped, 'moment')} did not fit in the timeline.`,
    ];
    setText(byId('ladder-note', HTMLElement), notes.filter(Boolean).join(' '));
    this.#ladder.show(timeline, Boolean(live || wasLive));
    if (call?.endedAt && gatewayNow() - Date.parse(call.endedAt) > AFTERMATH) this.#poller?.stop();
  }

  /** What is on show stays, even if the gateway has forgotten it since. */
  #onError({ status, message }: ApiError): void {
    const forgotten = status === 404;
    if (forgotten) this.#poller?.stop();
    if (forgotten) this.#hangUp.hidden = true;
    const words = forgotten
      ? 'the gateway does not know this call. It keeps only recent calls, and none past a restart'
      : message;
    if (forgotten || !this.#call) setText(this.#problem, `${sentence(words)}.`);
  }

  async #end({ id }: CallSummary): Promise<void> {
    const problem = await ask(pathOf(id), { method: 'DELETE' }).then(
      () => '',
      ({ message }: ApiError) => `The call was not hung up: ${message}.`,
    );
    if (id !== this.#call?.id) return;
    setText(this.#problem, problem);
    this.#title.focus();
    this.#poller?.refresh();
  }
}

const pathOf = (id: string): string => `api/calls/${encodeURIComponent(id)}`;

function facts(call: CallSummary): HTMLElement[] {
  const { application, quality, ending, codec } = call;
  const [lost, roundTrip] = [loss(call), quality?.remote?.roundTrip];
  const media = [
    codec,
    lost !== undefined && `${figure(lost)}% lost`,
    lost !== undefined && quality && `jitter ${figure(quality.jitter)} ms`,
    roundTrip !== undefined && `round trip ${figure(roundTrip)} ms`,
  ];
  const all: [name: string, value?: string, whole?: string][] = [
    ['Started', timeOfDay(call.startedAt), call.startedAt],
    ['Length', length(call)],
    [call.direction === 'inbound' ? 'From trunk' : 'To trunk', call.trunk],
    ['Application', application && fileName(application), application],
    ['Media', media.filter(Boolean).join(' · ')],
    ['Ended', ending && `${ENDED_BY[ending.by]}: ${ending.reason}`],
    ['Call-ID', call.callId],
  ];
  return all
    .filter(([, value]) => value)
    .map(([name, value, whole = '']) => html('div', {}, html('dt', {}, name), html('dd', { title: whole }, value)));
}
