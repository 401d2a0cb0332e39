import { Command, Option } from 'commander';
import { locationOf } from '../gateway/location.js';
import { WavWriter } from '../media/audio/wav-writer.js';
import type { EngineName } from '../media/engine.js';
import type { KeyMethod } from '../media/types.js';
import { messageOf, UserError } from '../runtime/errors.js';
import { EmbeddedVoice } from '../speech/embedded/voice.js';
import { withLiveCall } from '../testing/live-call.js';
import { talk } from '../testing/simulation/talk.js';
import type { SipCaller } from '../testing/sip-caller.js';
import { Terminal } from '../testing/terminal.js';
import { engineOption, parseTime } from './options.js';

const ANSWER_TIMEOUT = 30_000;

interface CallOptions {
  readonly from?: string;
  readonly save?: string;
  readonly json?: boolean;
  readonly dtmf: KeyMethod;
  readonly timeout?: number;
  readonly engine?: EngineName;
}

export const callCommand = new Command('call')
  .description('place a test call, and read a line at each turn: press 12#, say TEXT, silence or hangup')
  .argument('<target>', 'an application, as for serve, or a SIP address such as sip:demo@127.0.0.1:5060')
  .option('--json', 'print a JSON line for each event')
  .option('--from <number>', "the caller's number")
  .option('--save <file>', 'over SIP: save what is heard as a WAV file')
  .option('--timeout <time>', 'over SIP: how long to wait for an answer (default: 30s)', parseTime)
  .addOption(
    new Option('--dtmf <method>', 'over SIP: how keys are sent')
      .choices(['rfc4733', 'inband', 'info'])
      .default('rfc4733'),
  )
  .addOption(engineOption())
  .action(call);

async function call(target: string, options: CallOptions): Promise<void> {
  const terminal = new Terminal(options.json);
  try {
    await (/^sips?:/i.test(target) ? callAddress : callDocument)(target, options, terminal);
  } finally {
    terminal.close();
  }
}

async function callDocument(target: string, { from, save }: CallOptions, terminal: Terminal): Promise<void> {
  const url = locationOf(target);
  if (!url) throw new UserError(`"${target}" is not a file, an http: or https: URL, or a SIP address.`);
  if (save !== undefined) throw new UserError('--save needs a SIP address, since a simulated call has no voice.');
  if (!(await talk(url, from, terminal))) process.exitCode = 1;
}

async function callAddress(address: string, options: CallOptions, terminal: Terminal): Promise<void> {
  const { timeout = ANSWER_TIMEOUT } = options;
  if (timeout === 0) throw new UserError('--timeout takes a time above zero.');
  const recording = options.save === undefined ? undefined : createRecording(options.save);
  const onAudio = recording && ((samples: Int16Array): void => recording.write(samples));
  const settings = { keyMethod: options.dtmf, engine: options.engine, callerId: options.from, onAudio };
  await withLiveCall(address, settings, async (caller) => {
    process.once('SIGINT', () => caller.hangup()).once('SIGTERM', () => caller.hangup());
    if (!(await caller.answer(timeout))) {
      const cause = caller.ending?.reason ?? `no answer within ${timeout / 1000} s`;
      throw new UserError(`The call to ${address} failed: ${cause}.`);
    }
    terminal.remark(`Connected to ${address}.`);
    await converse(caller, terminal);
    const { by, reason } = await caller.ended;
    if (by === 'network') throw new UserError(`The call to ${address} failed: ${reason}.`);
    terminal.ended(by === 'remote' ? 'The other side hung up.' : 'Hung up.');
  }).finally(() => recording?.close());
}

function createRecording(path: string): WavWriter {
  try {
    return new WavWriter(path);
  } catch (error) {
    throw new UserError(`Cannot save the call: ${messageOf(error)}.`);
  }
}

async function converse(caller: SipCaller, terminal: Terminal): Promise<void> {
  const voice = new EmbeddedVoice();
  try {
    while (await caller.turn()) {
      const action = await Promise.race([terminal.ask(), caller.ended.then(() => undefined)]);
      if (!action || action.type === 'hangup') break;
      if (action.type === 'press') await caller.press(action.keys);
      if (action.type === 'say') await caller.play({ kind: 'clip', samples: await voice.speak(action.text) });
    }
  } finally {
    caller.hangup();
    await voice.close();
  }
}
