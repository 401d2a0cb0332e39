// The phone's page.
import type { CallSummary } from '../../gateway/call-book.js';
import { isKey, type Key } from '../../media/types.js';
import { ask } from '../page/api.js';
import { byId, setText } from '../page/dom.js';
import { duration, sentence } from '../page/format.js';
import { watchNode } from '../page/node-bar.js';
import { Poller } from '../page/poller.js';
import { Call } from './call.js';
import { type Notice, NUMBER } from './protocol.js';

const METER_RANGE_DB = 60;
const KEY_FLASH = 140;
const ENDINGS: Readonly<Record<string, string>> = {
  'hung up': 'the gateway hung up',
  redirected: 'the application redirected the call, which this phone cannot follow',
  'refused with 404': 'no route matches this number (404)',
  'refused with 486': 'busy (486)',
};

const phone = byId('phone', HTMLFormElement);
const number = byId('number', HTMLInputElement);
const action = byId('action', HTMLButtonElement);
const mute = byId('mute', HTMLButtonElement);
const timeline = byId('timeline', HTMLAnchorElement);
const [state, timer, hint] = [byId('state', HTMLElement), byId('timer', HTMLElement), byId('hint', HTMLElement)];
const meters = { spoken: byId('spoken', HTMLMeterElement), heard: byId('heard', HTMLMeterElement) };
const keys = [...byId('keypad', HTMLElement).querySelectorAll('button')];

let call: Call | undefined;
let answeredAt: number | undefined;
let timelineSearch: Poller | undefined;

function show(phase: 'idle' | 'calling' | 'answered' | 'failed', words: string): void {
  phone.dataset.phase = phase;
  setText(state, words);
  setText(action, call ? 'Hang up' : 'Call');
  number.readOnly = call !== undefined;
  // Leaving the page would hang up.
  byId('to-console', HTMLAnchorElement).target = call ? '_blank' : '';
}

function place(): void {
  number.value = number.value.replace(/[\s()]/g, '') || number.placeholder;
  if (!NUMBER.test(number.value)) {
    show('failed', 'A number may have digits, letters and + * # . - _');
    return;
  }
  timelineSearch?.stop();
  timeline.hidden = true;
  setText(timer, '');
  setText(hint, 'Allow the microphone to speak. The keys work without it.');
  call = new Call(number.value, { onNotice, onEnded, onAudio, onMicrophone });
  setMuted(false);
  show('calling', 'Calling…');
}

function onNotice(notice: Notice): void {
  if (notice.type === 'trying') findTimeline(notice.callId);
  if (notice.type === 'ringing') show('calling', 'Ringing…');
  if (notice.type === 'answered') {
    answeredAt = performance.now();
    show('answered', 'Connected');
  }
}

function onEnded(reason: string, failed: boolean): void {
  call = answeredAt = undefined;
  timelineSearch?.finish();
  mute.disabled = true;
  setMuted(false);
  meters.spoken.value = meters.heard.value = 0;
  setText(hint, '');
  show(failed ? 'failed' : 'idle', sentence(ENDINGS[reason] ?? reason));
}

function onAudio(spoken: Int16Array, heard: Int16Array): void {
  showLevel(meters.spoken, spoken);
  showLevel(meters.heard, heard);
  if (answeredAt !== undefined) setText(timer, duration(performance.now() - answeredAt));
}

function onMicrophone(problem?: Error): void {
  mute.disabled = problem !== undefined;
  const cause = problem?.name === 'NotAllowedError' ? 'The microphone was refused' : 'No microphone could be opened';
  setText(hint, problem ? `${cause}. The keys still work.` : 'Speak, or press keys here or on your keyboard.');
}

/** It rises at once, and falls slowly enough to be seen. */
function showLevel(meter: HTMLMeterElement, samples: Int16Array): void {
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 1) / 32_768;
  meter.value = Math.max(1 + (20 * Math.log10(peak)) / METER_RANGE_DB, meter.value - 0.04);
}

function findTimeline(callId: string): void {
  timelineSearch = new Poller(1000, async (signal) => {
    const { calls } = await ask<{ calls: CallSummary[] }>(`api/calls?q=${encodeURIComponent(callId)}`, { signal });
    if (!calls[0]) return;
    timeline.href = `./#/calls/${encodeURIComponent(calls[0].id)}`;
    timeline.hidden = false;
    timelineSearch?.stop();
  });
}

function setMuted(muted: boolean): void {
  if (call) call.handset.muted = muted;
  mute.setAttribute('aria-pressed', String(muted));
}

function press(key: Key): void {
  if (call) call.press(key);
  else number.value += key;
  const button = keys.find(({ value }) => value === key);
  button?.classList.add('pressed');
  setTimeout(() => button?.classList.remove('pressed'), KEY_FLASH);
}

phone.addEventListener('submit', (event) => {
  event.preventDefault();
  if (call) call.hangUp();
  else place();
});
// In a call, Enter after some digits must not hang up.
number.addEventListener('keydown', (event) => call && event.key === 'Enter' && event.preventDefault());
mute.addEventListener('click', () => setMuted(!call?.handset.muted));
for (const button of keys) button.addEventListener('click', () => isKey(button.value) && press(button.value));
document.addEventListener('keydown', (event) => {
  const { key, target, repeat, metaKey, ctrlKey, altKey } = event;
  const typing = target instanceof HTMLInputElement && !target.readOnly;
  // Ctrl with Alt is AltGr, which some keyboards need for #.
  if (typing || repeat || metaKey || (ctrlKey !== altKey && key !== '#')) return;
  if (key === 'Escape') call?.hangUp();
  else if (key === 'm' && !mute.disabled) mute.click();
  else if (isKey(key)) press(key);
});

watchNode();
if (isSecureContext) action.disabled = false;
else show('failed', 'Browsers allow the phone only over HTTPS, or on localhost.');
