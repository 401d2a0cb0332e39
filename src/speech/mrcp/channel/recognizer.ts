import { asUtf8 } from '../../../document/encoding.js';
import {
  MrcpError,
  type RecognitionResult,
  type RecognizeRequest,
  type RecognizerChannel,
  type Underway,
} from '../channels.js';
import type { Content } from '../wire/envelope.js';
import type { Version } from '../wire/message.js';
import { completionOf, RECOGNIZER_CAUSES, V1_RECOGNIZER_CAUSES } from './causes.js';
import { readNlsml } from './nlsml.js';
import { type ChannelOptions, EMPTY, ResourceChannel } from './resource-channel.js';
import { headersFor } from './settings.js';

/** How often a hotword request to an MRCPv1 server, which has no such mode, is made again after a no-match. */
const MAX_HOTWORD_REPEATS = 1000;
const CAUSES = { 1: V1_RECOGNIZER_CAUSES, 2: RECOGNIZER_CAUSES };

export class Recognizer extends ResourceChannel<RecognitionResult> implements RecognizerChannel {
  readonly maxSpeed?: number;
  readonly #version: Version;

  constructor(options: ChannelOptions) {
    super(options, CAUSES[options.link.version]);
    this.maxSpeed = options.link.maxSpeed;
    this.#version = options.link.version;
  }

  async defineGrammar({ id, mediaType, text }: Parameters<RecognizerChannel['defineGrammar']>[0]): Promise<string> {
    if (!id) throw new MrcpError('request', 'a grammar needs an id');
    const contentId = encodeURIComponent(id.toWellFormed()).replaceAll('%40', '@');
    const headers = { 'content-type': mediaType, 'content-id': contentId };
    const response = await this.ask('DEFINE-GRAMMAR', { headers, body: asUtf8(text) });
    // Some servers report a bad grammar with 200 and a cause.
    completionOf('DEFINE-GRAMMAR', response, CAUSES[this.#version]);
    return `session:${contentId}`;
  }

  async recognize(request: RecognizeRequest): Promise<Underway<RecognitionResult>> {
    const { hotword, limit } = request;
    const version = this.#version;
    const list = listOf(request.grammars, version);
    const mode = { 'cancel-if-queue': 'false', ...(hotword && { 'recognition-mode': 'hotword' }) };
    let repeats = hotword && version === 1 ? MAX_HOTWORD_REPEATS : 0;
    return this.start({
      method: 'RECOGNIZE',
      headers: { ...(version === 2 && mode), ...headersFor(request), ...list.headers },
      body: list.body,
      limit,
      stopped: { outcome: 'stopped', hypotheses: [] },
      onEvent({ name }) {
        if (name === 'START-OF-INPUT' && !hotword) request.onStartOfInput?.();
      },
      conclude(message) {
        const result = resultOf(message, version);
        return result.outcome === 'nomatch' && repeats-- > 0 ? undefined : result;
      },
    });
  }

  async startInputTimers(): Promise<void> {
    await this.ask('START-INPUT-TIMERS', EMPTY, { mayBeLate: true });
  }
}

/** Weights need a type that only MRCPv2 has, in which the last line too has its end (RFC 6787 §13.5.1). */
function listOf(grammars: RecognizeRequest['grammars'], version: Version): Content {
  if (grammars.length === 0) throw new MrcpError('request', 'recognition needs a grammar');
  const weighted = version === 2 && grammars.some(({ weight = 1 }) => weight !== 1);
  const lines = grammars.map(({ uri, weight = 1 }) => {
    if (!(Number.isFinite(weight) && weight >= 0)) throw new MrcpError('request', 'a weight must be 0 or more');
    const escaped = uri.replace(/[\s\p{Cc}<>]/gu, encodeURIComponent);
    return weighted ? `<${escaped}>;weight="${weight}"\r\n` : escaped;
  });
  return {
    headers: { 'content-type': weighted ? 'text/grammar-ref-list' : 'text/uri-list' },
    body: lines.join(weighted ? '' : '\r\n'),
  };
}

function resultOf(message: Content, version: Version): RecognitionResult {
  const { outcome, cause } = completionOf('RECOGNIZE', message, CAUSES[version]) ?? { outcome: 'match' };
  const raw = /[^\s\0]/.test(message.body) ? message.body : undefined;
  const nlsml = raw === undefined ? undefined : readNlsml(raw, version);
  const hypotheses = nlsml?.hypotheses ?? [];
  if (outcome !== 'match' || hypotheses.length > 0) return { outcome, hypotheses, raw };
  if (cause === 'success-maxtime') return { outcome: 'maxspeech', hypotheses, raw };
  if (nlsml) return { outcome: nlsml.noInput ? 'noinput' : 'nomatch', hypotheses, raw };
  throw new MrcpError('lost', `RECOGNIZE ended with ${raw ? 'a result that is not NLSML' : 'no result'}`, cause);
}
