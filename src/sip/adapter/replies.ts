import type { Clock } from '../../runtime/clock.js';
import { ExpiringMap } from '../../runtime/expiring-map.js';
import { type SipMessage, SipRequest } from '../message/parser.js';
import { type Flow, sendOrLose } from '../transport/flow.js';
import type { OwnResponse } from './own-response.js';
import { TRANSACTION_LIFETIME } from './retransmission.js';

/** Enough for the transactions of 1,000 calls a second. */
const CAPACITY = 100_000;

/**
 * What we last replied to each message, so that a repeat gets the same reply even after its call
 * is gone. This does the work of timers D, I, J and K, which sip.js sets to zero.
 */
export class Replies {
  readonly #sent: ExpiringMap<{ flow: Flow; bytes: Buffer }>;

  constructor(clock: Clock) {
    this.#sent = new ExpiringMap(clock, TRANSACTION_LIFETIME, CAPACITY);
  }

  /** Takes a response or an ACK that we sent. */
  remember(reply: SipRequest | OwnResponse, bytes: Buffer, flow: Flow): void {
    this.#sent.set(reply instanceof SipRequest ? ackKey(reply) : responseKey(reply), { flow, bytes });
  }

  /** Sends a response that has no transaction, and remembers it. */
  refuse(request: SipRequest, bytes: Buffer, flow: Flow): void {
    this.#sent.set(responseKey(request), { flow, bytes });
    sendOrLose(flow, bytes);
  }

  /** Replies again if this message is a repeat, and says whether it was. */
  replay(message: SipMessage): boolean {
    const isRequest = message instanceof SipRequest;
    if (!isRequest && (message.method !== 'INVITE' || message.statusCode < 200)) return false;
    const reply = this.#sent.get(isRequest ? responseKey(message) : ackKey(message));
    if (reply) sendOrLose(reply.flow, reply.bytes);
    return reply !== undefined;
  }
}

// The branch alone would do, but old equipment leaves it out or uses one for several requests.
function responseKey({ viaBranch, method, cseq, callId, fromTag }: Omit<OwnResponse, 'statusCode'>): string {
  return [viaBranch, method, cseq, callId, fromTag].join(' ');
}

function ackKey({ cseq, callId, fromTag, toTag }: SipMessage): string {
  return ['ack', cseq, callId, fromTag, toTag].join(' ');
}
