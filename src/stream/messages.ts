// The messages of Twilio Media Streams. Its counters and timestamps are strings.
import { createHash, randomUUID } from 'node:crypto';
import { type DataRecord, isRecord } from '../document/script/scope.js';

export const CONNECTED = JSON.stringify({ event: 'connected', protocol: 'Call', version: '1.0.0' });

const ACCOUNT_SID = `AC${'0'.repeat(32)}`;
const MEDIA_FORMAT = { encoding: 'audio/x-mulaw', sampleRate: 8000, channels: 1 };
const FRAME_TIME = 20;
const MAX_MARK_NAME = 1000;
const NOT_BASE64 = /[^\w+/=\s-]/;

export type AgentMessage =
  | { readonly event: 'media'; readonly codes: Uint8Array }
  | { readonly event: 'mark'; readonly name: string }
  | { readonly event: 'clear' }
  /** The problem quotes nothing of the message. */
  | { readonly event: 'unusable'; readonly problem: string };

/** Writes the messages of one stream, which must be sent in that order. */
export class MessageWriter {
  readonly streamSid = sid('MZ', randomUUID());
  readonly #call: { readonly accountSid: string; readonly callSid: string };
  #sequence = 0;
  #chunk = 0;

  constructor(callId: string) {
    this.#call = { accountSid: ACCOUNT_SID, callSid: sid('CA', callId) };
  }

  start(parameters: DataRecord): string {
    const texts = Object.entries(parameters)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [name, typeof value === 'object' ? JSON.stringify(value) : String(value)]);
    return this.#write('start', {
      ...this.#call,
      streamSid: this.streamSid,
      tracks: ['inbound'],
      mediaFormat: MEDIA_FORMAT,
      customParameters: Object.fromEntries(texts),
    });
  }

  /** There are fifty a second, and nothing in one needs escaping. */
  media({ buffer, byteOffset, length }: Uint8Array): string {
    const timestamp = FRAME_TIME * this.#chunk++;
    const payload = Buffer.from(buffer, byteOffset, length).toString('base64');
    const media = `{"track":"inbound","chunk":"${this.#chunk}","timestamp":"${timestamp}","payload":"${payload}"}`;
    return `{"event":"media","sequenceNumber":"${++this.#sequence}","media":${media},"streamSid":"${this.streamSid}"}`;
  }

  dtmf(digit: string): string {
    return this.#write('dtmf', { track: 'inbound_track', digit });
  }

  mark(name: string): string {
    return this.#write('mark', { name });
  }

  stop(): string {
    return this.#write('stop', this.#call);
  }

  #write(event: string, body: object): string {
    const sequenceNumber = String(++this.#sequence);
    return JSON.stringify({ event, sequenceNumber, [event]: body, streamSid: this.streamSid });
  }
}

/** A socket carries one stream, so the `streamSid` is not needed. */
export function readMessage(text: string): AgentMessage {
  const message = parse(text);
  if (!message) return unusable('is not a JSON object');
  const { event, media, mark } = message;
  if (event === 'clear') return { event };
  if (event === 'media') {
    const payload = isRecord(media) ? media.payload : undefined;
    if (typeof payload !== 'string' || NOT_BASE64.test(payload)) return unusable('has no base64 in media.payload');
    return { event, codes: Buffer.from(payload, 'base64') };
  }
  if (event !== 'mark') return unusable('has an event other than media, mark or clear');
  const name = isRecord(mark) ? mark.name : undefined;
  if (typeof name !== 'string' && typeof name !== 'number') return unusable('has no mark.name');
  if (String(name).length > MAX_MARK_NAME) return unusable(`has a mark.name of over ${MAX_MARK_NAME} characters`);
  return { event, name: String(name) };
}

function parse(text: string): DataRecord | undefined {
  try {
    const value = JSON.parse(text);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

function unusable(problem: string): AgentMessage {
  return { event: 'unusable', problem };
}

/** Two letters and 32 hexadecimal digits. */
function sid(prefix: string, source: string): string {
  return prefix + createHash('sha256').update(source).digest('hex').slice(0, 32);
}
