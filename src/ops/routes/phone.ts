// The WebSocket on which the browser phone places a call.
import { randomUUID } from 'node:crypto';
import { WebSocketServer } from 'ws';
import { NUMBER, SUBPROTOCOL } from '../../console/phone/protocol.js';
import { PhoneLeg } from '../../console/server/phone-leg.js';
import { PhoneSocket } from '../../console/server/phone-socket.js';
import { messageOf } from '../../runtime/errors.js';
import { Refusal } from '../answer.js';
import type { SocketRoute } from '../route.js';
import type { Attachment, Services } from '../services.js';

/** Their packets pass through the control thread, which other calls' never do. */
const MAX_PHONES = 16;
const MAX_MESSAGE = 512;
const LOOPBACK = '127.0.0.1';
const CALLER = 'browser';

export function attachPhone({ gateway: { control }, clock, network, log }: Services): Attachment {
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MAX_MESSAGE,
    autoPong: false,
    // The default would echo the one that holds the token.
    handleProtocols: (offered) => offered.has(SUBPROTOCOL) && SUBPROTOCOL,
  });
  let phones = 0;

  async function take(phone: PhoneSocket, to: string): Promise<void> {
    // A page cannot read why a handshake failed, so these refusals come after it.
    if (control.state !== 'running') return phone.end('the gateway is stopping', 503);
    if (phones >= MAX_PHONES) return phone.end(`${MAX_PHONES} browser phones are in calls already`, 503);
    phones++;
    const leg = new PhoneLeg(phone, clock).once('ended', () => phones--);
    const callId = randomUUID();
    const [local, remote] = [`sip:${to.replaceAll('#', '%23')}@${LOOPBACK}`, `sip:${CALLER}@${LOOPBACK}`];
    const parties = { callId, local, remote, originator: 'remote', headers: {} } as const;
    phone.tell({ type: 'trying', callId });
    try {
      await leg.bind(network, LOOPBACK);
      await control.take({ leg, parties, from: CALLER, to, localIp: LOOPBACK });
    } catch (error) {
      log.error({ call: callId }, `the browser phone's call failed: ${messageOf(error)}`);
      leg.fail(503, 'the gateway could not take the call');
    }
  }

  const route: SocketRoute = {
    method: 'UPGRADE',
    path: '/api/phone',
    upgrade({ request, query }, socket, head) {
      const to = query.get('to') ?? '';
      if (!NUMBER.test(to)) throw new Refusal(400, '"to" is not a number');
      server.handleUpgrade(request, socket, head, (opened) => void take(new PhoneSocket(opened, clock), to));
    },
  };
  return { routes: [route] };
}
