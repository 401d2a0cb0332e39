import { createInterface } from 'node:readline';
import { Command, Option } from 'commander';
import { DEFAULT_SETTINGS } from '../gateway/settings.js';
import { WavWriter } from '../media/audio/wav-writer.js';
import type { EngineName } from '../media/engine.js';
import { startEngine } from '../media/start-engine.js';
import type { KeyMethod } from '../media/types.js';
import { systemClock as clock } from '../runtime/clock.js';
import { messageOf, UserError } from '../runtime/errors.js';
import { createLog, printable } from '../runtime/log.js';
import { systemNetwork as network } from '../runtime/network.js';
import { SipEndpoint } from '../sip/endpoint.js';
import { EmbeddedVoice } from '../speech/embedded/voice.js';
import { type Action, readAction } from '../testing/script-line.js';
import { SipCaller } from '../testing/sip-caller.js';
import { locateTarget } from '../testing/sip-target.js';
import { engineOption } from './options.js';

const CLOSING_PATIENCE = 2000;

interface CallOptions {
  readonly save?: string;
  readonly json?: boolean;
  readonly dtmf: KeyMethod;
  readonly timeout: string;
  readonly engine?: EngineName;
}

type Report = (event: 'listening' | 'ended', text: string) => void;

export const callCommand = new Command('call')
  .description('place a test call, and read a line each time it falls quiet: press 12#, say TEXT, silence or hangup')
  .argument('<target>', 'a SIP address, such as sip:demo@127.0.0.1:5060')
  .option('--save <file>', 'save what is heard as a WAV file')
  .option('--json', 'print a JSON line for each event')
  .option('--timeout <seconds>', 'how long to wait for an answer', '30')
  .addOption(
    new Option('--dtmf <method>', 'how keys are sent').choices(['rfc4733', 'inband', 'info']).default('rfc4733'),
  )
  .addOption(engineOption())
  .action(call);

async function call(text: string, options: CallOptions): Promise<void> {
  const timeout = Number(options.timeout) * 1000;
  if (!(timeout > 0)) throw new UserError('--timeout takes a number of seconds above zero.');
  const target = await locateTarget(text, clock, network);
  const report: Report = (event, words) => console.log(options.json ? JSON.stringify({ event }) : printable(words));
  const log = createLog('warn');
  const engine = startEngine({ name: options.engine, log });
  let sip: SipEndpoint | undefined;
  let recording: WavWriter | undefined;
  try {
    const reach = { addresses: [target.localIp], port: 0, trunks: [], destinations: [target.uri.host] };
    sip = await SipEndpoint.listen({ settings: { ...DEFAULT_SETTINGS.sip, ...reach }, clock, network, log });
    recording = options.save === undefined ? undefined : createRecording(options.save);
    const channel = engine.createChannel();
    channel.listen({ speech: true, tap: recording !== undefined });
    channel.on('audio', (samples) => recording?.write(samples));
    const session = sip.calls.dial(text, { media: channel });
    const caller = new SipCaller({ session, channel, clock, keyMethod: options.dtmf });
    process.once('SIGINT', () => caller.hangup()).once('SIGTERM', () => caller.hangup());

    if (!(await caller.answer(timeout))) {
      const cause = session.ended ? (await caller.ended).reason : `no answer within ${options.timeout} s`;
      caller.hangup();
      throw new UserError(`The call to ${text} failed: ${cause}.`);
    }
    if (!options.json) console.log(`Connected to ${text}.`);
    await converse(caller, report);
    const { by, reason } = await caller.ended;
    if (by === 'network') throw new UserError(`The call to ${text} failed: ${reason}.`);
    report('ended', by === 'remote' ? 'The other side hung up.' : 'Hung up.');
  } finally {
    await engine.close();
    recording?.close();
    await sip?.close(CLOSING_PATIENCE);
  }
}

function createRecording(path: string): WavWriter {
  try {
    return new WavWriter(path);
  } catch (error) {
    throw new UserError(`Cannot save the call: ${messageOf(error)}.`);
  }
}

async function converse(caller: SipCaller, report: Report): Promise<void> {
  const input = createInterface({ input: process.stdin, terminal: false });
  const lines = input[Symbol.asyncIterator]();
  const voice = new EmbeddedVoice();
  try {
    while (await caller.turn()) {
      report('listening', 'Your turn (press KEYS, say TEXT, silence or hangup):');
      const action = await Promise.race([nextAction(lines), caller.ended.then(() => undefined)]);
      if (!action || action.type === 'hangup') break;
      if (action.type === 'press') await caller.press(action.keys);
      if (action.type === 'say') await caller.play({ kind: 'clip', samples: await voice.speak(action.text) });
    }
  } finally {
    caller.hangup();
    input.close();
    await voice.close();
  }
}

/** A person gets to try again after a slip, and a script fails. */
async function nextAction(lines: AsyncIterator<string>): Promise<Action | undefined> {
  for (let line = await lines.next(); !line.done; line = await lines.next()) {
    try {
      const action = readAction(line.value);
      if (action) return action;
    } catch (error) {
      if (!process.stdin.isTTY) throw error;
      console.error(messageOf(error));
    }
  }
  return undefined;
}
