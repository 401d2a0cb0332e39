// Asks the caller for input as the properties say (§6.3), and shows the answer to scripts (§5.1.5).

import type { Candidate, Input, InputRequest } from '../call/input.js';
import type { Element } from '../document/element.js';
import { DocumentError } from '../document/position.js';
import type { DataRecord } from '../document/script/scope.js';
import { extend } from '../runtime/extend.js';
import type { Context } from './context.js';
import { ThrownEvent } from './events.js';
import type { ActiveGrammar } from './grammars.js';
import { allProperties, localeOf, numberProperty, optionalTime, property, timeProperty } from './properties.js';
import { recordingType } from './recordings.js';
import { noteWait } from './steps.js';

const MAX_N_BEST = 100;
/** Ours, and IBM's. */
const REMOTE_KEYS = ['tipring.remotekeys', 'com.ibm.dtmf.useexternaldetection'];

/** Plays what is queued, and listens. */
export async function listen(
  item: Element,
  active: readonly ActiveGrammar[],
  context: Context,
  changes: Partial<InputRequest> = {},
  signal?: AbortSignal,
): Promise<Input> {
  const { session } = context;
  const request = { ...inputRequest(item, active, context), ...changes };
  session.lastPrompt = undefined;
  // A result lasts only until the next wait (§5.1.5).
  context.applicationScope.set('lastresult$', undefined);
  const since = session.clock.now();
  const input = await session.conversation.listen(request, signal).catch((error) => {
    // The grammars are loaded by now, so this is a tag that failed or a match that ran away.
    throw error instanceof DocumentError ? new ThrownEvent('error.semantic', item.position, error.message) : error;
  });
  if ('candidates' in input) session.steps = 0;
  else if (input.type !== 'unavailable') noteWait(context, since);
  if (request.secret && 'candidates' in input)
    session.hide(input.candidates.map(({ utterance, interpretation }) => [utterance, interpretation]));
  return input;
}

export function isSecret(context: Context): boolean {
  return allProperties(context)['tipring.secret'] === 'true';
}

export function inputTimeout(item: Element, context: Context): number {
  return context.session.lastPrompt?.timeout ?? timeProperty('timeout', context, item);
}

function inputRequest(item: Element, active: readonly ActiveGrammar[], context: Context): InputRequest {
  const { lastPrompt = {} } = context.session;
  const properties = allProperties(context);
  const secret = isSecret(context);
  const forKeys = active.filter(({ grammar }) => grammar.mode === 'dtmf');
  const remoteKeys =
    forKeys.some(({ grammar }) => grammar.foreign) || REMOTE_KEYS.some((name) => properties[name] === 'true');
  const forServer = remoteKeys ? active : active.filter(({ grammar }) => grammar.mode === 'voice');
  const keys = {
    interDigitTimeout: timeProperty('interdigittimeout', context, item),
    terminatorTimeout: timeProperty('termtimeout', context, item),
    terminator: property('termchar', context),
  };
  // A link's key, such as one for the operator, does not answer the question.
  const answers = ({ owner }: ActiveGrammar): boolean =>
    !owner || owner === context.items?.form || (item.elements.includes(owner) && owner.name === 'choice');
  const speech = {
    grammars: forServer,
    needed: !forKeys.some((one) => !one.grammar.foreign && answers(one)) && forServer.some(answers),
    locale: localeOf(context),
    maxSpeech: timeProperty('maxspeechtimeout', context, item),
    completeTimeout: optionalTime('completetimeout', context),
    incompleteTimeout: optionalTime('incompletetimeout', context),
    confidence: numberProperty('confidencelevel', context, 0, 1) ?? 0.5,
    sensitivity: numberProperty('sensitivity', context, 0, 1),
    speedVsAccuracy: numberProperty('speedvsaccuracy', context, 0, 1),
    nBest: Math.min(Math.floor(numberProperty('maxnbest', context, 1) ?? 1), MAX_N_BEST),
    keys: remoteKeys ? keys : undefined,
    secret,
    properties,
  };
  return extend(keys, {
    grammars: forKeys.map(({ grammar }) => grammar),
    timeout: inputTimeout(item, context),
    secret,
    recordsUtterance: properties.recordutterance === 'true' && forServer.length > 0,
    ignoresKeys: !property('inputmodes', context).includes('dtmf'),
    position: item.position,
    hotword: (lastPrompt.bargeInType ?? property('bargeintype', context)) === 'hotword',
    speech: forServer.length > 0 ? speech : undefined,
  });
}

/** Sets `application.lastresult$`, and gives its first entry. Silence gives it only its marks. */
export function noteResult(input: Input, context: Context): DataRecord {
  const { applicationScope } = context;
  const marks = { markname: input.mark?.name, marktime: input.mark?.elapsed };
  if (!('candidates' in input)) {
    if (input.mark) applicationScope.merge(['lastresult$'], marks);
    return marks;
  }
  const common = { ...marks, ...recordingOf(input, context) };
  const [best = { confidence: 0, inputmode: 'voice', ...common }, ...others] = input.candidates.map((one) =>
    extend(describe(one), common),
  );
  applicationScope.set('lastresult$', [best, ...others]);
  applicationScope.merge(['lastresult$'], { ...best, raw: input.raw });
  return best;
}

/** VoiceXML 2.1 §7. */
function recordingOf(input: Input & { candidates: readonly Candidate[] }, context: Context): DataRecord {
  const [item] = context.ancestry;
  if (!input.utterance || !item || input.candidates[0]?.mode === 'dtmf') return {};
  const type = recordingType(allProperties(context).recordutterancetype, item);
  const { uri, duration, size } = context.session.recordings.add(input.utterance, type);
  return { recording: uri, recordingduration: duration, recordingsize: size };
}

function describe({ utterance, mode, confidence, interpretation }: Candidate): DataRecord {
  return { utterance, inputmode: mode, confidence, interpretation };
}
