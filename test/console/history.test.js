import t from 'tap';
import { silence } from '../support/audio.js';
import { httpRig } from '../support/http-rig.js';

async function historyRig(t, options) {
  const rig = await httpRig(t, {}, options);
  const over = async (seconds) =>
    JSON.parse((await rig.ask(`/api/history?seconds=${seconds}`, {}, { method: 'GET' })).body);
  return Object.assign(rig, { over });
}

t.test('the history has calls, refusals and lost packets for a minute, and keeps their peaks', async (t) => {
  const rig = await historyRig(t, { files: { 'tipring.yaml': 'routes: { 1000: app.ccxml }' } });
  await rig.clock.advance(1000);
  const phone = await rig.caller('1000');
  await (await rig.phone()).dial('2000');
  phone.say(silence(1000));
  await rig.clock.advance(1000);
  phone.media.sequence += 25;
  phone.say(silence(500));
  await rig.clock.advance(15_000);
  t.has((await rig.over(300)).latest, { liveCalls: 1, started: 1, refused: 1, failed: 0, loss: 25 });

  await phone.hangUp();
  await rig.clock.advance(90_000);
  const { step, points, latest } = await rig.over(3600);
  t.has(latest, { liveCalls: 0, started: 0, refused: 0 });
  t.notOk('loss' in latest || 'jitter' in latest, 'with no audio there are no figures of it');
  t.equal(step, 60);
  t.has(points[0], { liveCalls: 1, started: 1, loss: 25 });
});

t.test('the history names a trunk that does not answer, and forgets what is over an hour old', async (t) => {
  const yaml = 'application: app.ccxml\ntrunks: { pbx: { targets: "127.0.0.1:5999", healthCheck: 10m } }';
  const rig = await historyRig(t, { files: { 'tipring.yaml': yaml } });
  await rig.clock.advance(120_000);
  const { points } = await rig.over(300);
  t.same([points[0].down, points.at(-1).down], [[], ['pbx']]);

  await rig.clock.advance(3_700_000);
  for (const seconds of [300, 900, 3600]) {
    const { step, points } = await rig.over(seconds);
    t.same([step, points.length], [seconds / 60, 60]);
  }
  for (const seconds of [0, 3601, 'soon']) t.match((await rig.over(seconds)).error, 'from 5 to 3600');
});
