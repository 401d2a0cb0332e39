import t from 'tap';
import { gatewayRig } from '../../support/gateway-rig.js';
import { vxml } from '../../support/simulated-call.js';

// Its record is written at that event, so a kill -9 cannot come between the peer's knowing and the record.
t.test('a call ends in the call book before its peer is told', async (t) => {
  const rig = await gatewayRig(t, { 'app.vxml': vxml('<form><field name="x" type="digits"/></form>') });
  const { calls } = rig.gateway.control;
  const phones = [await rig.caller(), await rig.caller()];
  const seen = [];
  calls.on('ending', () => seen.push('ending'));
  calls.on('sip', ({ direction, bytes }) => direction === 'out' && seen.push(bytes.toString().split(' ')[0]));
  await phones[0].hangUp();
  calls.hangUp(calls.list({ state: 'live', limit: 1 }).calls[0].id);
  await phones[1].untilHungUpOn();
  t.same(seen, ['ending', 'SIP/2.0', 'ending', 'BYE']);
});
