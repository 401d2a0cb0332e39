// Requests outside any call.
import type { IncomingResponse } from 'sip.js/lib/core/index.js';
import { type Clock, within } from '../../runtime/clock.js';
import type { Agents } from '../adapter/agents.js';
import { NO_REPLY, type Reply, replyOf } from '../adapter/reply.js';
import type { HeaderLines } from '../message/headers.js';
import { randomToken } from '../message/token.js';
import type { SipUri } from '../message/uri.js';
import type { Way } from './targets.js';

export interface LoneRequest {
  readonly method: 'OPTIONS' | 'REGISTER';
  readonly way: Pick<Way, 'flow' | 'uri' | 'route'>;
  readonly from: SipUri;
  readonly to: SipUri;
  readonly callId?: string;
  readonly cseq?: number;
  readonly headers?: HeaderLines;
  /** Milliseconds to wait for a final response. */
  readonly patience: number;
}

export async function request(agents: Agents, clock: Clock, lone: LoneRequest, signal?: AbortSignal): Promise<Reply> {
  const { method, way, from, to, callId = randomToken(), cseq = 1, headers = [], patience } = lone;
  const tag = randomToken();
  const agent = agents.add('request', { callId, tag }, { flow: way.flow, trusts: () => false });
  const options = { callId, cseq, fromTag: tag, routeSet: [...way.route] };
  const message = agent.core.makeOutgoingRequestMessage(
    method,
    way.uri,
    from,
    to,
    { ...options, optionTags: ['timer'] },
    [...headers],
  );
  const reply = new Promise<Reply>((resolve) => {
    const onFinal = (response: IncomingResponse): void => resolve(replyOf(response, agent));
    agent.core.request(message, { onAccept: onFinal, onRedirect: onFinal, onReject: onFinal });
  });
  try {
    return (await within(clock, patience, reply, signal)) ?? NO_REPLY;
  } finally {
    agent.close();
  }
}
