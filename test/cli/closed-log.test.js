import t from 'tap';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { serve } from '../support/processes.js';
import { vxml } from '../support/simulated-call.js';
import { SipPeer, sdp } from '../support/sip-peer.js';

t.test('calls go on after the reader of the log has gone', async (t) => {
  const folder = t.testdir({ 'app.vxml': vxml('<form><field type="digits"/></form>') });
  const gateway = await serve(t, [`${folder}/app.vxml`, `--data-dir=${folder}/data`]);
  gateway.process.stderr.destroy();
  const peer = Object.assign(await SipPeer.open(systemNetwork, systemClock), { target: gateway.address });
  const media = await systemNetwork.bind({ ip: '127.0.0.1', port: 0 }, () => undefined);
  t.teardown(() => [peer, media].map((one) => one.close()));
  for (const call of [peer.call(), peer.call()]) {
    t.equal((await call.invite({ body: sdp(media.address) })).status, 200);
    t.equal((await call.ask('BYE')).status, 200);
  }
  t.equal(await gateway.stop(), 0);
});
