// `<transfer>` (§2.3.7). Call control carries it out.
import type { TransferRequest } from '../call/dialog.js';
import type { Element } from '../document/element.js';
import type { DataRecord } from '../document/script/scope.js';
import { type Context, EXIT, type Jump, literalOr } from './context.js';
import { HANGUP, ThrownEvent } from './events.js';
import { runFilled } from './field.js';
import type { FormItems } from './form-items.js';
import { activeGrammars } from './grammars.js';
import { inputRequest, noteResult } from './input.js';
import { readTime } from './properties.js';

const TYPES = ['blind', 'consultation', 'bridge'] as const;
const RESULTS = /^(busy|noanswer|network_busy|(near_end|far_end|network|maxtime)_disconnect)$/;
/** Call control's words for a call that failed, where they are errors in VoiceXML. */
const ERRORS = new Map([
  ['badnumber', 'error.connection.baddestination'],
  ['rejected', 'error.connection.noauthorization'],
  ['unreachable', 'error.connection.noroute'],
]);

export async function transfer(item: Element, items: FormItems, context: Context): Promise<Jump | undefined> {
  const { session } = context;
  if (session.hungUp) return EXIT;
  const [done, cancelled] = [new AbortController(), new AbortController()];
  const request = { ...readRequest(item, context), signal: cancelled.signal };
  const grammars =
    request.type === 'blind' ? [] : (await activeGrammars(item, context)).filter(({ leadsTo }) => !leadsTo);
  await session.conversation.finish();
  const start = session.clock.now();

  /** What matches nothing is for the other party. */
  async function awaitHotword(): Promise<DataRecord | undefined> {
    if (grammars.length === 0) return undefined;
    const hotword = {
      ...inputRequest(item, grammars, context),
      hotword: true,
      timeout: Number.POSITIVE_INFINITY,
      terminator: '',
    };
    const input = await session.conversation.listen(hotword, done.signal);
    if (input.type !== 'match') return undefined;
    cancelled.abort();
    return noteResult(input, context);
  }

  const [result, heard] = await Promise.all([
    session.requestTransfer(request).finally(() => done.abort()),
    awaitHotword(),
  ]);
  session.steps = 0;
  if (result === 'transferred' || result === 'hangup') {
    session.hungUp = true;
    throw new ThrownEvent(result === 'hangup' ? HANGUP : 'connection.disconnect.transfer', item.position);
  }
  const error = result.startsWith('error.') ? result : ERRORS.get(result);
  if (error) throw new ThrownEvent(error, item.position, 'the transfer could not be made');
  const duration = result.endsWith('_disconnect') ? (session.clock.now() - start) / 1000 : 0;
  items.fill(item, RESULTS.test(result) ? result : 'unknown', {
    duration,
    utterance: heard?.utterance,
    inputmode: heard?.inputmode,
  });
  return runFilled(item, items, context);
}

function readRequest(item: Element, { scope }: Context): Omit<TransferRequest, 'signal'> {
  const {
    bridge,
    type = bridge === 'true' ? 'bridge' : 'blind',
    connecttimeout = '30s',
    maxtime = '0s',
  } = item.attributes;
  return {
    type: TYPES.find((known) => known === type) ?? item.fail(`a transfer's type is one of: ${TYPES.join(', ')}`),
    destination: literalOr(item, 'dest', 'destexpr', scope) ?? '',
    aai: literalOr(item, 'aai', 'aaiexpr', scope),
    connectTimeout: readTime(connecttimeout, item),
    maxTime: readTime(maxtime, item),
  };
}
