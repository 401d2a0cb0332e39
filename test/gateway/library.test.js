import t from 'tap';
import * as tipring from 'tipring';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { vxml } from '../support/simulated-call.js';
import { SipPeer } from '../support/sip-peer.js';

t.test('the package exports the gateway and nothing else', async (t) => t.same(Object.keys(tipring), ['startGateway']));

t.test('a program starts a gateway, and closing it hangs up on its calls', async (t) => {
  const application = `${t.testdir({ app: vxml('<form><field name="x" type="digits"/></form>') })}/app`;
  const gateway = await tipring.startGateway({ application, sipPort: 0, logLevel: 'silent' });
  const phone = Object.assign(await SipPeer.open(systemNetwork, systemClock), { target: gateway.sipAddress });
  t.teardown(() => phone.close());
  const call = phone.call();
  t.equal((await call.invite()).status, 200);
  t.has(await gateway.stats(), { calls: 1, mediaChannels: 1 });
  const closing = gateway.close();
  phone.respond(await call.request('BYE'), 200);
  await closing;
  await t.resolves(gateway.close(), 'closing again does nothing');
});
