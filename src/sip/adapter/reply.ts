import type { IncomingResponse } from 'sip.js/lib/core/index.js';
import { describeReason } from '../message/headers.js';
import type { SipResponse } from '../message/parser.js';
import type { Agent } from './agent.js';

/** How a request ended. Silence counts as 408 and a failed connection as 503, and those have no message. */
export interface Reply {
  readonly status: number;
  readonly description: string;
  readonly message?: SipResponse;
}

export const NO_REPLY: Reply = { status: 408, description: 'nothing answered' };

export function replyOf({ message }: IncomingResponse, agent: Agent): Reply {
  const { statusCode: status = 0, reasonPhrase } = message;
  // What sip.js makes up has no headers.
  if (!message.callId) return status === 503 ? { status, description: agent.transport.lastFailure } : NO_REPLY;
  const reason = describeReason(message);
  const description = `${status} ${reasonPhrase}${reason ? ` (${reason})` : ''}`;
  return { status, description, message: message as SipResponse };
}

export function succeeded({ status }: Pick<Reply, 'status'>): boolean {
  return status >= 200 && status < 300;
}

export function isChallenge({ status }: Reply): boolean {
  return status === 401 || status === 407;
}
