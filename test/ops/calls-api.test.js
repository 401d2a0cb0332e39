// Finding calls, reading one and hanging up, by HTTP.
import t from 'tap';
import { sines } from '../support/audio.js';
import { httpRig } from '../support/http-rig.js';

const get = async (rig, path) => JSON.parse((await rig.ask(path, {}, { method: 'GET' })).body);
const hangUp = async (rig, id) => (await rig.ask(`/api/calls/${id}`, {}, { method: 'DELETE' })).status;

t.test('calls are listed live first and then newest first, and found by number or Call-ID', async (t) => {
  const rig = await httpRig(t, {});
  const phones = [];
  for (const number of ['1001', '1002', '2003', '2004']) {
    const phone = await rig.phone();
    phone.call = Object.assign(phone.sip.call(`sip:${number}@127.0.0.1`), { id: `Call-${'abcd'[phones.length]}@pbx` });
    await phone.invite();
    phones.push(phone);
  }
  await phones[3].hangUp();
  await phones[1].hangUp();
  const numbers = async (query) => (await get(rig, `/api/calls?${query}`)).calls.map(({ to }) => to).join();
  t.equal(await numbers('q=&state=&limit='), '2003,1001,2004,1002');
  t.equal(await numbers('state=live'), '2003,1001');
  t.equal(await numbers('state=ended'), '2004,1002');
  t.has(await get(rig, '/api/calls?limit=1'), { calls: { length: 1 }, total: 4 });
  t.equal(await numbers('q=200'), '2003,2004');
  t.equal(await numbers('q=LL-A@'), '1001');
  t.same(await get(rig, '/api/calls?q=.*'), { calls: [], total: 0 });
  for (const query of ['state=all', 'limit=-1', 'limit=many'])
    t.match((await get(rig, `/api/calls?${query}`)).error, /must be/);
});

t.test('a live call has its present quality, and the totals count its packets once', async (t) => {
  const rig = await httpRig(t, {});
  const { calls } = rig.gateway.control;
  const phone = await rig.caller();
  phone.say(sines([500], 8000, { dbm0: -20 }));
  await rig.clock.until(() => calls.totals().packetsReceived > 0);
  const [{ id, quality, state }] = (await get(rig, '/api/calls')).calls;
  t.equal(state, 'connected');
  t.equal(quality.packetsReceived, calls.totals().packetsReceived);
  await rig.clock.advance(8000);
  await phone.hangUp();
  await rig.clock.advance(100);
  t.has(calls.totals(), { started: 1, answered: 1, failed: 0, refused: 0, packetsReceived: 400, packetsLost: 0 });
  t.equal((await get(rig, `/api/calls/${id}`)).call.quality.packetsReceived, 400);
});

t.test('an operator hangs up, and the session sees an ordinary disconnect', async (t) => {
  const rig = await httpRig(t, {});
  const phone = await rig.caller();
  const { connectionid } = await rig.event('connection.connected');
  t.equal(await hangUp(rig, connectionid), 204);
  await phone.untilHungUpOn();
  t.has(await rig.event('connection.disconnected'), { connectionid });
  t.same([await hangUp(rig, connectionid), await hangUp(rig, 'none')], [404, 404]);
  t.match((await get(rig, '/api/calls/none')).error, /no such call/);
  t.has(await get(rig, `/api/calls/${connectionid}`), { call: { ending: { by: 'local' } }, dropped: 0 });
  await rig.assertNothingLeft();
});

t.test('a call that still rings is refused when an operator hangs up', async (t) => {
  const rig = await httpRig(t, { 'connection.alerting': '' });
  const dialling = (await rig.phone()).dial();
  const { connectionid } = await rig.event('connection.alerting');
  t.equal(await hangUp(rig, connectionid), 204);
  t.equal((await dialling).status, 480);
  t.has(rig.gateway.control.calls.totals(), { started: 1, answered: 0, failed: 1, refused: 0 });
});
