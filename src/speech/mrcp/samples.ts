// Whole requests on arrays of samples, with a media channel of their own for the RTP.
import type { Channel } from '../../media/channel.js';
import { SAMPLE_RATE } from '../../media/types.js';
import { type Clock, sleep } from '../../runtime/clock.js';
import {
  MrcpError,
  type RecognitionResult,
  type RecognizerChannel,
  type Settings,
  type SpeakRequest,
  type SynthesizerChannel,
} from './channels.js';

export const MAX_AUDIO = 10 * 60_000;
/** The last packets trail SPEAK-COMPLETE, and then pass the jitter buffer. */
const TAIL = 250;
/** A recognizer learns the noise floor from the quiet before speech, and ends on the quiet after it. */
const QUIET_BEFORE = 300;
const QUIET_AFTER = 15_000;
const NO_INPUT_MARGIN = 1000;
/** Left to itself, a server cuts all speech off after this long (RFC 6787 §9.4.7). */
const SPEECH_MARGIN = 10_000;

export async function speakToSamples(
  synthesizer: SynthesizerChannel,
  media: Channel,
  request: SpeakRequest,
  clock: Clock,
): Promise<Int16Array> {
  const frames: Int16Array[] = [];
  media.connect(synthesizer.stream);
  media.on('audio', (frame) => frames.push(frame)).listen({ tap: true });
  const { done } = await synthesizer.speak({ ...request, limit: MAX_AUDIO });
  if ((await done) === 'stopped') throw new MrcpError('request', 'the speech was stopped before its end');
  await sleep(clock, TAIL);
  // The tap gives pure silence while nothing arrives.
  const sounds = (frame: Int16Array): boolean => frame.some(Boolean);
  const heard = frames.slice(Math.max(frames.findIndex(sounds), 0), frames.findLastIndex(sounds) + 1);
  const samples = new Int16Array((heard.length * SAMPLE_RATE) / 50);
  for (const [index, frame] of heard.entries()) samples.set(frame, index * frame.length);
  return samples;
}

/** `grammar` is SRGS in XML or ABNF, or a URI. */
export async function recognizeSamples(
  recognizer: RecognizerChannel,
  media: Channel,
  { samples, grammar, ...settings }: Settings & { readonly samples: Int16Array; readonly grammar: string },
): Promise<RecognitionResult> {
  const length = QUIET_BEFORE + Math.ceil((1000 * samples.length) / SAMPLE_RATE);
  const { done } = await recognizer.recognize({
    ...settings,
    parameters: {
      'no-input-timeout': length + NO_INPUT_MARGIN,
      'recognition-timeout': length + SPEECH_MARGIN,
      ...settings.parameters,
    },
    grammars: [{ uri: await uriOf(grammar, recognizer) }],
    limit: length + QUIET_AFTER,
  });
  media.connect(recognizer.stream);
  media.play({ kind: 'silence', milliseconds: QUIET_BEFORE });
  if (samples.length > 0) media.play({ kind: 'clip', samples });
  media.play({ kind: 'silence', milliseconds: QUIET_AFTER });
  return done;
}

async function uriOf(grammar: string, recognizer: RecognizerChannel): Promise<string> {
  const text = grammar.trim();
  if (/^[a-z][a-z\d+.-]*:\S+$/i.test(text)) return text;
  if (!/^(<|#ABNF)/.test(text)) throw new MrcpError('request', 'a grammar must be SRGS in XML or ABNF, or a URI');
  const mediaType = text.startsWith('<') ? 'application/srgs+xml' : 'application/srgs';
  return recognizer.defineGrammar({ id: 'grammar@tipring', mediaType, text });
}
