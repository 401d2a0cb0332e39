// What the phone and the gateway agree on. Binary messages are RTP and RTCP, and closing the socket hangs up.

export const SUBPROTOCOL = 'tipring-phone';

export const FORMAT = { codec: 'PCMU', payloadType: 0, eventType: 101, sending: true, rtcpMux: true } as const;

/** What may be dialled. */
export const NUMBER = /^[\w+*#.-]{1,64}$/;

/** The gateway's text messages, as JSON. */
export type Notice =
  | { readonly type: 'trying'; readonly callId: string }
  | { readonly type: 'ringing' | 'answered' }
  | { readonly type: 'ended'; readonly reason: string; readonly status?: number };
