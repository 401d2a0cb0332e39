// What a flow does besides asking: recordings, transfers and HTTP requests.
import { headerLines } from '../call/connection.js';
import { BEEP, MAX_RECORDING } from '../call/recorder.js';
import { durationOf, encodeWav } from '../call/recording-formats.js';
import { decodeText } from '../document/text.js';
import type { FetchOptions, RecordOptions, TransferOptions, TransferOutcome } from './call.js';
import { checkOptions } from './checks.js';
import { HangUp } from './endings.js';
import type { Prompt, Recording } from './prompts.js';
import type { Session } from './session.js';
import { outsideFlows } from './strays.js';

const TRANSFER_TYPES = ['blind', 'consultation', 'bridge'];

export async function record(prompt: Prompt, options: RecordOptions, session: Session): Promise<Recording | undefined> {
  checkOptions(options);
  const { line, context, settings } = session;
  const { conversation } = context;
  const { maxTime = 120_000, finalSilence = 3000, timeout = settings.timeout ?? 5000, beep = true } = options;
  const position = session.step('record');
  const terminator = (keys: string): string | undefined => keys.at(-1);
  line.queue(session.render(prompt, position));
  const { samples, spoken, endedBy } = await line.use(async () => {
    await conversation.play();
    if (beep) conversation.queue({ parts: [BEEP], bargeIn: false, position });
    await conversation.play();
    return conversation.record({ maxTime: Math.min(maxTime, MAX_RECORDING), finalSilence, timeout, terminator });
  }, true);
  if (spoken && endedBy !== 'timeout') return { wav: encodeWav(samples), duration: durationOf(samples), endedBy };
  if (endedBy === 'hangup') throw new HangUp();
  return undefined;
}

export async function transfer(
  destination: string,
  options: TransferOptions,
  session: Session,
): Promise<TransferOutcome> {
  checkOptions(options);
  const { line, context } = session;
  const { type = 'blind', headers = {}, timeout: connectTimeout = 30_000, maxTime = 0 } = options;
  if (typeof destination !== 'string' || !destination) throw new TypeError('a transfer needs a destination, as text');
  if (!TRANSFER_TYPES.includes(type)) throw new TypeError(`a transfer's type is one of: ${TRANSFER_TYPES.join(', ')}`);
  // Call control would refuse them too, but by ending its session, and far from the flow's line.
  headerLines(Object.entries(headers).map(([name, value]) => [name, String(value)]));
  session.step(`transfer (${type})`);
  // A flow that ends gives up its transfer. A caller who goes is call control's own concern.
  const givenUp = new AbortController();
  const giveUp = (): void => void (context.conversation.ended || givenUp.abort());
  const { result } = await line.use(async () => {
    await context.conversation.finish();
    context.suggestHints({ headers });
    line.signal.addEventListener('abort', giveUp);
    try {
      return await context.requestTransfer({ type, destination, connectTimeout, maxTime, signal: givenUp.signal });
    } finally {
      line.signal.removeEventListener('abort', giveUp);
      context.suggestHints(undefined);
    }
  });
  if (result === 'busy') return 'busy';
  if (result === 'noanswer') return 'noanswer';
  return result.endsWith('_disconnect') ? 'completed' : 'failed';
}

export async function fetchBody(url: string | URL, options: FetchOptions, session: Session): Promise<unknown> {
  checkOptions(options);
  const { json, method = json === undefined ? 'GET' : 'POST', fields = {} } = options;
  const usual = session.requestFor(url);
  const resource = await outsideFlows(() =>
    session.services.fetcher.fetch({
      ...usual,
      method,
      fields: Object.entries(fields).map(([name, value]) => [name, String(value)]),
      body: json === undefined ? undefined : { type: 'application/json', bytes: Buffer.from(JSON.stringify(json)) },
      timeout: options.timeout ?? usual.timeout,
      maxAge: 0,
      // What a flow sends as it ends must still arrive.
      signal: undefined,
    }),
  );
  const text = decodeText(resource);
  const isJson = resource.mediaType?.endsWith('json') || resource.url.pathname.endsWith('.json');
  return isJson && text ? JSON.parse(text) : text;
}
