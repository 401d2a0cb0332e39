import type { Address } from '../runtime/network.js';

export const SAMPLE_RATE = 8000;

/** The sixteen keys, in the order of their RFC 4733 codes. */
export const KEYS = ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '*', '#', 'A', 'B', 'C', 'D'] as const;
export type Key = (typeof KEYS)[number];

export function isKey(text: string): text is Key {
  return (KEYS as readonly string[]).includes(text);
}

export type KeyMethod = 'rfc4733' | 'inband' | 'info';
export type Codec = 'PCMU' | 'PCMA';

/** What offer and answer agreed. */
export interface Stream {
  readonly remote: Address;
  readonly codec: Codec;
  readonly payloadType: number;
  /** The peer's payload type for telephone events, which we send with. */
  readonly eventType?: number;
  /** Ours, where it differs. Peers send with either. */
  readonly otherEventType?: number;
  readonly sending: boolean;
}

/** Something that a channel can play. Calls that play the same `samples` array share one copy. */
export type Sound =
  | { readonly kind: 'clip'; readonly samples: Int16Array }
  | { readonly kind: 'silence'; readonly milliseconds: number }
  | {
      readonly kind: 'tone';
      readonly hertz: readonly [number, number?];
      readonly dbm0: number;
      readonly milliseconds: number;
    }
  | { readonly kind: 'key'; readonly key: Key; readonly method: 'rfc4733' | 'inband'; readonly milliseconds: number };

export interface KeyPress {
  readonly key: Key;
  readonly method: KeyMethod;
  /** What the key did to playout. `discarded` means that a prompt without barge-in was playing. */
  readonly effect: 'none' | 'barged-in' | 'discarded';
}

/** What an engine holds, and what it has dropped. */
export interface Census {
  readonly channels: number;
  readonly clips: number;
  readonly clipSamples: number;
  readonly malformedPackets: number;
  readonly ignoredPackets: number;
}
