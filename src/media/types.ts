import type { Address } from '../runtime/network.js';
import type { Tape } from './tape.js';

export const SAMPLE_RATE = 8000;

/** The sixteen keys, in the order of their RFC 4733 codes. */
export const KEYS = ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '*', '#', 'A', 'B', 'C', 'D'] as const;
export type Key = (typeof KEYS)[number];

export function isKey(text: string): text is Key {
  return (KEYS as readonly string[]).includes(text);
}

/** In the order of the core's numbers for them. */
export const KEY_METHODS = ['rfc4733', 'inband', 'info'] as const;
export type KeyMethod = (typeof KEY_METHODS)[number];
export type Codec = 'PCMU' | 'PCMA';

/** In the order of the core's numbers for them. */
export const SRTP_SUITES = ['AES_CM_128_HMAC_SHA1_80', 'AES_CM_128_HMAC_SHA1_32'] as const;
export type SrtpSuite = (typeof SRTP_SUITES)[number];

/** A master key of 16 bytes, and then its salt. */
export const SRTP_KEY_BYTES = 30;

export interface Srtp {
  readonly suite: SrtpSuite;
  /** What we send with. Once replaced or dropped it must not come back, as its keystream would repeat. */
  readonly localKey: Uint8Array;
  readonly remoteKey: Uint8Array;
  /** Bytes of MKI in the peer's packets. We send none. */
  readonly remoteMkiLength?: number;
}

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
  readonly srtp?: Srtp;
  /** Where reports go, if not to the port after `remote`. */
  readonly rtcp?: Address;
  /** Reports go from and to the RTP port (RFC 5761). */
  readonly rtcpMux?: boolean;
  /** Send to where the peer's packets come from. Otherwise they always go to `remote`. */
  readonly latch?: boolean;
  /** The source of the peer's SIP messages, which is no stranger either. */
  readonly signallingIp?: string;
}

/** How a call's media has fared so far. Times are in milliseconds. */
export interface Quality {
  readonly packetsSent: number;
  readonly packetsReceived: number;
  readonly packetsLost: number;
  readonly jitter: number;
  /** What the peer's RTCP last said about our stream. */
  readonly remote?: { readonly packetsLost: number; readonly jitter: number; readonly roundTrip?: number };
}

/** Something that a channel can play. Calls that play the same `samples` array share one copy. */
export type Sound =
  | { readonly kind: 'clip'; readonly samples: Int16Array }
  | {
      readonly kind: 'tape';
      readonly tape: Tape;
      /** Milliseconds before its present end at which to start. By default it is played whole. */
      readonly back?: number;
      /** How many times faster than real time it is sent, while it is behind. */
      readonly speed?: number;
    }
  | { readonly kind: 'silence'; readonly milliseconds: number }
  | {
      readonly kind: 'tone';
      readonly hertz: readonly [number, number?];
      readonly dbm0: number;
      readonly milliseconds: number;
    }
  | { readonly kind: 'key'; readonly key: Key; readonly method: 'rfc4733' | 'inband'; readonly milliseconds: number };

/** What a channel writes to a tape: packets as they arrive, or what it hears behind the jitter buffer. */
export const TRACKS = ['packets', 'hearing'] as const;
export type Track = (typeof TRACKS)[number];

/** What a key or speech did to playout. `discarded` means that a prompt without barge-in was playing. */
export type Effect = 'none' | 'barged-in' | 'discarded';

export interface KeyPress {
  readonly key: Key;
  readonly method: KeyMethod;
  readonly effect: Effect;
}

/** A fax machine's calling or answering tone, or the beep of a voicemail system. */
export interface Signal {
  readonly kind: 'fax-calling' | 'fax-answer' | 'beep';
  readonly hertz: number;
}

/** What an engine holds, and what it has dropped. */
export interface Census {
  readonly channels: number;
  readonly clips: number;
  readonly clipSamples: number;
  readonly malformedPackets: number;
  readonly ignoredPackets: number;
}

/** The core's signal processing outside any call, which the addon and the WASM module both offer. */
export interface Dsp {
  encode(samples: Int16Array, aLaw: boolean): Uint8Array;
  decode(codes: Uint8Array, aLaw: boolean): Int16Array;
  KeyFinder: new () => RawKeyFinder;
}

/** Each method gives three words a key, or nothing: its code, its method and its time in milliseconds. */
export interface RawKeyFinder {
  samples(samples: Int16Array): Uint32Array | undefined;
  codes(codes: Uint8Array, aLaw: boolean): Uint32Array | undefined;
  packet(datagram: Uint8Array, payload: number, milliseconds: number): Uint32Array | undefined;
}

/** A stretch of both sides of a call. */
export interface CallAudio {
  /** Pairs before it, since the media started. A stall leaves a gap. */
  readonly position: number;
  /** The low half of each is the caller's sample, and the high half is what the caller hears. */
  readonly pairs: Uint32Array<ArrayBuffer>;
}
