// Asks the caller for input as the properties say (§6.3), and shows the answer to scripts (§5.1.5).
import type { Candidate, Input, InputRequest } from '../call/input.js';
import type { Element } from '../document/element.js';
import type { DataRecord } from '../document/script/scope.js';
import type { Context } from './context.js';
import type { ActiveGrammar } from './grammars.js';
import { allProperties, localeOf, numberProperty, optionalTime, property, timeProperty } from './properties.js';

const MAX_N_BEST = 100;
/** Ours, and IBM's. */
const REMOTE_KEYS = ['tipring.remotekeys', 'com.ibm.dtmf.useexternaldetection'];

export function inputRequest(item: Element, active: readonly ActiveGrammar[], context: Context): InputRequest {
  const { lastPrompt = {} } = context.session;
  const properties = allProperties(context);
  const forKeys = active.filter(({ grammar }) => grammar.mode === 'dtmf');
  const remoteKeys =
    forKeys.some(({ grammar }) => grammar.foreign) || REMOTE_KEYS.some((name) => properties[name] === 'true');
  const forServer = remoteKeys ? active : active.filter(({ grammar }) => grammar.mode === 'voice');
  const keys = {
    interDigitTimeout: timeProperty('interdigittimeout', context, item),
    terminatorTimeout: timeProperty('termtimeout', context, item),
    terminator: property('termchar', context),
  };
  const speech = {
    grammars: forServer,
    // A link's key, such as one for the operator, does not answer the question.
    needed:
      !forKeys.some(({ grammar, leadsTo }) => !grammar.foreign && leadsTo?.name !== 'link') &&
      forServer.some(({ leadsTo }) => leadsTo?.name !== 'link'),
    locale: localeOf(context),
    maxSpeech: timeProperty('maxspeechtimeout', context, item),
    completeTimeout: optionalTime('completetimeout', context),
    incompleteTimeout: optionalTime('incompletetimeout', context),
    confidence: numberProperty('confidencelevel', context, 0, 1) ?? 0.5,
    sensitivity: numberProperty('sensitivity', context, 0, 1),
    speedVsAccuracy: numberProperty('speedvsaccuracy', context, 0, 1),
    nBest: Math.min(Math.floor(numberProperty('maxnbest', context, 1) ?? 1), MAX_N_BEST),
    keys: remoteKeys ? keys : undefined,
    properties,
  };
  return {
    ...keys,
    grammars: forKeys.map(({ grammar }) => grammar),
    timeout: lastPrompt.timeout ?? timeProperty('timeout', context, item),
    hotword: (lastPrompt.bargeInType ?? property('bargeintype', context)) === 'hotword',
    speech: forServer.length > 0 ? speech : undefined,
  };
}

/** Sets `application.lastresult$`, and gives its first entry. */
export function noteResult(input: Input, { applicationScope }: Context): DataRecord {
  const marks = { markname: input.mark?.name, marktime: input.mark?.elapsed };
  const candidates = 'candidates' in input ? input.candidates : [];
  const [best = marks, ...others] = candidates.map((candidate) => ({ ...describe(candidate), ...marks }));
  applicationScope.set('lastresult$', [best, ...others]);
  applicationScope.merge(['lastresult$'], { ...best, raw: 'raw' in input ? input.raw : undefined });
  return best;
}

function describe({ utterance, mode, confidence, interpretation }: Candidate): DataRecord {
  return { utterance, inputmode: mode, confidence, interpretation };
}
