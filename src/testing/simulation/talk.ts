// `tipring call` on a document. The terminal speaks for the caller, and for whomever the application calls.
import type { Action } from '../script-line.js';
import type { Terminal } from '../terminal.js';
import { CALLER } from '../transcript.js';
import type { Phone } from './phone.js';
import { PATIENCE, type Run } from './run.js';
import { Simulator } from './simulator.js';

/** So that endless input and an application that never gives up still come to an end. */
const MAX_TURNS = 1000;
const RINGS_FOR = 1000;
/** Those who are called stay on the line this long while nobody has a turn. */
const CALLEE_STAYS = 30_000;

type Screen = Pick<Terminal, 'show' | 'ask' | 'ended'>;

/** False if an error kept the application from answering. */
export async function talk(url: URL, from: string | undefined, terminal: Screen): Promise<boolean> {
  const simulator = new Simulator();
  try {
    const run = await simulator.begin();
    const caller = run.dial(CALLER, { url }, { from });
    await converse(run, terminal).finally(async () => {
      await run.finish();
      flush(run, terminal);
    });
    terminal.ended('The call has ended.');
    return caller.leg.answered || !run.logged.some(({ kind }) => kind === 'error');
  } finally {
    await simulator.close();
  }
}

async function converse(run: Run, terminal: Screen): Promise<void> {
  for (let turns = 0; turns < MAX_TURNS; turns++) {
    const phone = await nextTurn(run);
    if (!phone) return;
    flush(run, terminal);
    const action = await terminal.ask(phone.name);
    if (!action) return;
    await perform(action, phone);
  }
  run.transcript.add({ kind: 'warning', text: `hanging up after ${MAX_TURNS} turns` });
}

/** Every call and transfer of the application's is answered on the way. */
async function nextTurn(run: Run): Promise<Phone | undefined> {
  const { phones, attempts } = run.exchange;
  const waitedFor = (): Phone | undefined => phones.find(({ turn, leg }) => turn && !leg.ended);
  const inCall = (): Phone[] => phones.filter(({ leg }) => !leg.ended);
  const isTurnOrOver = (): boolean => {
    for (const { settle } of attempts.splice(0)) run.after(RINGS_FOR, () => settle(200));
    return waitedFor() !== undefined || run.over;
  };
  for (let waited = 0; waited < PATIENCE; waited += CALLEE_STAYS) {
    if (await run.until(isTurnOrOver, CALLEE_STAYS)) return waitedFor();
    for (const phone of inCall()) if (phone.name !== CALLER && phone.leg.answered) phone.hangup();
    if (run.spinning) break;
  }
  const why = run.spinning ? 'goes round without listening' : `has not listened for ${PATIENCE / 60_000} minutes`;
  if (inCall().length > 0) run.transcript.add({ kind: 'warning', text: `hanging up, since the application ${why}` });
  return undefined;
}

async function perform(action: Action, phone: Phone): Promise<void> {
  if (action.type === 'press') phone.press(action.keys);
  else if (action.type === 'say') await phone.say([{ words: action.text }]);
  else if (action.type === 'silence') phone.keepSilent();
  else phone.hangup();
}

function flush({ transcript }: Run, terminal: Screen): void {
  for (const entry of transcript.take()) terminal.show(entry);
}
