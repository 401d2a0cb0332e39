import { describeUrl } from '../../document/position.js';
import type { Note } from '../../runtime/log.js';
import { formatAddress } from '../../runtime/network.js';
import type { Secrets } from '../../runtime/secrets.js';
import { maskMessage } from '../../sip/message/masking.js';
import type { Passing } from '../../sip/transport/tap.js';
import type { Moment } from '../timeline.js';

/** Past either limit, the oldest moments go, except for those that show how the call was set up. */
const LIMITS = { moments: 500, bytes: 96 * 1024 };
const OPENING = { moments: 40, bytes: 32 * 1024 };
const MAX_TEXT = 500;
const MAX_MESSAGE = 8192;
/** About what an entry takes besides its text. */
const ENTRY_BYTES = 120;

type Place = Note['place'];

type Entry = { readonly time: number; readonly text: string } & (
  | ({ readonly kind: 'sip' } & Pick<Passing, 'direction' | 'protocol' | 'remote'>)
  | {
      readonly kind: Exclude<Moment['kind'], 'sip'>;
      readonly document?: string;
      readonly line?: number;
      times: number;
    }
);

const documents = new WeakMap<URL, string>();

/** What happened in one call. It is masked and put in words only when it is read, as its secrets are known by then. */
export class Journal {
  /** Moments that there was no room for. */
  dropped = 0;
  bytes = 0;
  secrets?: Secrets;
  onResize?: (change: number) => void;
  readonly #entries: Entry[] = [];
  #opening = 0;

  add(time: number, kind: Exclude<Moment['kind'], 'sip'>, whole: string, place?: Place): void {
    // A cut must not leave half a secret, which could no longer be found.
    const text = whole.length > MAX_TEXT ? `${this.#mask(whole).slice(0, MAX_TEXT)}…` : whole;
    const last = this.#entries.at(-1);
    // Hold music would push all else out.
    if (kind === 'prompt' && last?.kind === kind && last.text === text) last.times++;
    else this.#push({ time, kind, text: copyOf(text), document: documentOf(place), line: lineOf(place), times: 1 });
  }

  addMessage(time: number, { direction, protocol, remote }: Passing, whole: string): void {
    const text =
      whole.length > MAX_MESSAGE ? copyOf(`${whole.slice(0, whole.lastIndexOf('\n', MAX_MESSAGE) + 1)}…`) : whole;
    this.#push({ time, kind: 'sip', text, direction, protocol, remote });
  }

  absorb(other: Journal): void {
    for (const entry of other.#entries) this.#push(entry);
    this.dropped += other.dropped;
  }

  read(): Moment[] {
    const entries = this.#entries.toSorted((a, b) => a.time - b.time);
    const seen = new Set<string>();
    return entries.map((entry): Moment => {
      const at = Math.round(entry.time - (entries[0] as Entry).time);
      if (entry.kind !== 'sip') {
        const { kind, text, times, document, line } = entry;
        const source = line === undefined ? document : `${document}:${line}`;
        return { at, kind, text: this.#mask(text) + (times > 1 ? ` (${times} times)` : ''), ...(source && { source }) };
      }
      const { kind, direction, protocol, remote } = entry;
      const message = maskMessage(entry.text, this.secrets);
      const text = titleOf(message) + (seen.has(direction + entry.text) ? ', again' : '');
      seen.add(direction + entry.text);
      return { at, kind, text, direction, peer: `${protocol} ${formatAddress(remote)}`, message };
    });
  }

  #mask(text: string): string {
    return this.secrets?.mask(text) ?? text;
  }

  #push(entry: Entry): void {
    const before = this.bytes;
    this.bytes += sizeOf(entry);
    const count = this.#entries.push(entry);
    if (this.dropped === 0 && count <= OPENING.moments && this.bytes <= OPENING.bytes) this.#opening = count;
    while (this.#entries.length > LIMITS.moments || this.bytes > LIMITS.bytes) {
      this.bytes -= sizeOf(this.#entries.splice(this.#opening, 1)[0] as Entry);
      this.dropped++;
    }
    this.onResize?.(this.bytes - before);
  }
}

/** V8 keeps all of a string alive for as long as any slice of it, be that a whole document. This has no such tie. */
export function copyOf(text: string): string {
  return ` ${text}`.slice(1);
}

function sizeOf({ text }: Entry): number {
  return ENTRY_BYTES + text.length;
}

/** The URL itself is not kept, since its query or its data may be large, and secret. */
function documentOf(place: Place): string | undefined {
  if (typeof place !== 'object') return place && copyOf(place.replace(/(:\d+):\d+$/, '$1').slice(-MAX_TEXT));
  const document = documents.get(place.url) ?? copyOf(describeUrl(place.url).slice(0, MAX_TEXT));
  documents.set(place.url, document);
  return document;
}

function lineOf(place: Place): number | undefined {
  return typeof place === 'object' ? place.line : undefined;
}

/** Such as `INVITE sip:1000@192.0.2.1`, or `200 OK (INVITE)`. */
function titleOf(message: string): string {
  const line = /^.{0,200}/.exec(message)?.[0] ?? '';
  if (!line.startsWith('SIP/2.0 ')) return line.replace(/ SIP\/2\.0$/, '');
  return `${line.slice(8)} (${/^cseq[ \t]*:\s*\d+\s+(\w{1,20})/im.exec(message)?.[1] ?? 'no method'})`;
}
