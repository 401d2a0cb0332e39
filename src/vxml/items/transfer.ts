// `<transfer>` (§2.3.7). Call control carries it out.
import type { TransferRequest } from '../../call/dialog.js';
import type { Prompt } from '../../call/prompt.js';
import type { Element } from '../../document/element.js';
import type { DataRecord } from '../../document/script/scope.js';
import { type Context, EXIT, type Jump, literalOr } from '../context.js';
import { resolveUrl } from '../document.js';
import { hangup, ThrownEvent } from '../events.js';
import { runFilled } from '../filled.js';
import type { FormItems } from '../form-items.js';
import { activeGrammars } from '../grammars.js';
import { listen, noteResult } from '../input.js';
import { fetching, readTime } from '../properties.js';
import { outboundHints } from '../session-variables.js';
import { noteWait } from '../steps.js';

const TYPES = ['blind', 'consultation', 'bridge'] as const;
const RESULTS = /^(busy|noanswer|network_busy|(near_end|far_end|network|maxtime)_disconnect)$/;
const UNKNOWN_SCHEME = /^\s*(?!tel:|sips?:)[a-z][a-z\d+.-]*:/i;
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
  const blind = request.type === 'blind';
  const grammars = blind ? [] : await activeGrammars(item, context);
  const ringback = blind ? undefined : transferAudio(item, context);
  session.suggestHints(outboundHints(session.scope));
  const since = session.clock.now();
  await session.conversation.finish();
  if (ringback) session.conversation.queue(ringback);

  /** What matches nothing is for the other party. */
  async function awaitHotword(): Promise<DataRecord | undefined> {
    if (grammars.length === 0 && !ringback) return undefined;
    const input = await listen(
      item,
      grammars,
      context,
      { hotword: true, timeout: Number.POSITIVE_INFINITY, terminator: '' },
      done.signal,
    );
    if (input.type !== 'match') return undefined;
    cancelled.abort();
    return noteResult(input, context);
  }

  const outcome = session
    .requestTransfer({ ...request, ownRingback: ringback !== undefined })
    .finally(() => done.abort());
  const heard = await awaitHotword().catch(async (error) => {
    // Its catch must have the caller back.
    cancelled.abort();
    await outcome;
    throw error;
  });
  const { result, duration } = await outcome;
  if (result === 'hangup') throw hangup(item, context);
  if (result === 'transferred') {
    session.hungUp = true;
    throw new ThrownEvent('connection.disconnect.transfer', item.position);
  }
  const error = result.startsWith('error.') ? result : ERRORS.get(result);
  // Call control decides, since a CCXML document may give any scheme a meaning.
  if (result === 'badnumber' && UNKNOWN_SCHEME.test(request.destination))
    throw new ThrownEvent('error.unsupported.uri', item.position, 'a destination is a number, or a tel: or sip: URI');
  if (error) throw new ThrownEvent(error, item.position, 'the transfer could not be made');
  noteWait(context, since);
  const { utterance, inputmode, recording, recordingsize, recordingduration } = heard ?? {};
  const shadow = { duration: duration / 1000, utterance, inputmode, recording, recordingsize, recordingduration };
  items.fill(item, RESULTS.test(result) ? result : 'unknown', shadow);
  return runFilled([item], items, context);
}

function transferAudio(item: Element, context: Context): Prompt | undefined {
  const { transferaudio } = item.attributes;
  if (transferaudio === undefined) return undefined;
  const request = { url: resolveUrl(item, transferaudio, context.document.base), ...fetching('audio', item, context) };
  return { parts: [{ kind: 'audio', request, fallback: [] }], bargeIn: true, position: item.position };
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
