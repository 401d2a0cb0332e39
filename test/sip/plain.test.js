import t from 'tap';
import { SipUri } from '../../dist/sip/message/uri.js';
import { PlainUserAgent } from '../../dist/sip/plain/user-agent.js';
import { captureLog } from '../support/log.js';
import { MemoryNetwork } from '../support/memory-network.js';
import { VirtualClock } from '../support/virtual-clock.js';

t.test('plain agents exchange any SDP, refuse, and end a session', async (t) => {
  const clock = new VirtualClock();
  clock.takeOverGlobalTimers(t);
  const options = { clock, network: new MemoryNetwork(clock), log: captureLog().log };
  const listen = (onInvite) => PlainUserAgent.listen({ ...options, address: { ip: '127.0.0.1', port: 0 }, onInvite });
  const endings = [];
  const owner = { describe: () => undefined, onEnded: (reason) => endings.push(reason) };
  const server = await listen((one) => (one.offer === 'busy' ? one.reject(486) : one.accept(`re ${one.offer}`, owner)));
  const client = await listen();
  const target = { uri: new SipUri('sip:127.0.0.1'), hop: { protocol: 'UDP', address: server.address } };
  const invite = (offer) => clock.resolve(client.invite(target, offer, owner, new AbortController().signal));

  t.equal((await invite('busy')).failure.status, 486);
  const { session, answer } = await invite('hello');
  await clock.advance(60_000);
  session.end();
  await clock.advance(60_000);
  t.same([answer, endings, clock.pendingTimers], ['re hello', ['the peer ended the session'], 0]);
});
