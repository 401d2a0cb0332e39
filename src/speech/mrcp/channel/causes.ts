// What statuses and completion causes mean: RFC 6787 §5.4, §8.4.4 and §9.4.11, and RFC 4463 §5.2.1, §7.4.4 and §8.4.8.
import { type Fault, MrcpError, type RecognitionResult } from '../channels.js';
import type { Content } from '../wire/envelope.js';
import type { MrcpResponse } from '../wire/message.js';

/** By code: MRCPv2's name, and the outcome or who is to blame. */
export type Causes<Outcome> = readonly (readonly [name: string, meaning: Outcome | Fault])[];

export const SYNTHESIZER_CAUSES: Causes<'spoken' | 'stopped'> = [
  ['normal', 'spoken'],
  ['barge-in', 'stopped'],
  ['parse-failure', 'request'],
  ['uri-failure', 'request'],
  ['error', 'refused'],
  ['language-unsupported', 'request'],
  ['lexicon-load-failure', 'request'],
  ['cancelled', 'stopped'],
];

export const RECOGNIZER_CAUSES: Causes<RecognitionResult['outcome']> = [
  ['success', 'match'],
  ['no-match', 'nomatch'],
  ['no-input-timeout', 'noinput'],
  ['hotword-maxtime', 'maxspeech'],
  ['grammar-load-failure', 'request'],
  ['grammar-compilation-failure', 'request'],
  ['recognizer-error', 'refused'],
  ['speech-too-early', 'nomatch'],
  ['success-maxtime', 'match'],
  ['uri-failure', 'request'],
  ['language-unsupported', 'request'],
  ['cancelled', 'stopped'],
  ['semantics-failure', 'request'],
  ['partial-match', 'nomatch'],
  ['partial-match-maxtime', 'maxspeech'],
  ['no-match-maxtime', 'maxspeech'],
  ['grammar-definition-failure', 'refused'],
];

/** MRCPv1 differs in two codes. Some of its servers also use those that came later. */
export const V1_RECOGNIZER_CAUSES: typeof RECOGNIZER_CAUSES = RECOGNIZER_CAUSES.with(3, [
  'recognition-timeout',
  'maxspeech',
]).with(8, ['too-much-speech-timeout', 'maxspeech']);

export const WRONG_STATE = 402;

const STATUSES: Record<number, readonly [words: string, fault: Fault]> = {
  401: ['method not allowed', 'refused'],
  402: ['not valid in this state', 'request'],
  403: ['unsupported header', 'request'],
  404: ['illegal value for a header', 'request'],
  405: ['no such resource in this session', 'lost'],
  406: ['a mandatory header is missing', 'request'],
  407: ['the operation failed', 'refused'],
  408: ['unsupported body', 'request'],
  409: ['unsupported value for a header', 'request'],
  410: ['request out of order', 'lost'],
  501: ['internal error', 'refused'],
  502: ['version not supported', 'refused'],
  504: ['message too large', 'request'],
};

function isFault(meaning: unknown): meaning is Fault {
  return meaning === 'request' || meaning === 'refused' || meaning === 'lost';
}

/** Only the code is read. A server's own words, such as Completion-Reason, may quote a prompt or an utterance. */
function causeIn<Outcome>({ headers }: Content, causes: Causes<Outcome>): Causes<Outcome>[number] | undefined {
  const written = headers['completion-cause'];
  if (written === undefined) return undefined;
  const code = /^\d{1,3}/.exec(written)?.[0];
  if (code === undefined) return causes.find(([name]) => name === written) ?? ['unreadable-cause', 'lost'];
  return causes[Number(code)] ?? [`cause-${code}`, 'refused'];
}

/** How a request ended, with its cause's name if the server gave one. Throws an `MrcpError`. */
export function completionOf<Outcome>(
  method: string,
  message: Content,
  causes: Causes<Outcome>,
): { outcome: Outcome; cause: string } | undefined {
  const [cause, meaning] = causeIn(message, causes) ?? [];
  if (isFault(meaning)) throw new MrcpError(meaning, `${method} failed: ${cause}`, cause);
  return meaning === undefined || cause === undefined ? undefined : { outcome: meaning, cause };
}

/** For a response that is not 2xx. Its cause, if it has one, says more than a status that blames the server. */
export function refusalOf(method: string, response: MrcpResponse, causes: Causes<unknown>): MrcpError {
  const { status } = response;
  const [words, byStatus] = STATUSES[status] ?? ['failure', 'refused'];
  const [cause, byCause] = causeIn(response, causes) ?? [];
  const fault = byStatus === 'refused' && isFault(byCause) ? byCause : byStatus;
  return new MrcpError(fault, `the server answered ${method} with ${status} (${cause ?? words})`, cause);
}
