import t from 'tap';
import { startOperations } from '../../dist/ops/operations.js';
import { levelAt } from '../support/audio.js';
import { callsTo, EACH_OTHER, exampleRig, pickUp, ring, untilCancelled } from '../support/examples.js';

/** Clicks, over a real HTTP port. */
async function click(t, changes = {}) {
  const rig = await exampleRig(t, 'click-to-call');
  const [first, second] = await rig.extensions(2);
  const http = await startOperations(rig, 0);
  t.teardown(() => http.close());
  const post = async (processor, fields) => {
    const url = `http://127.0.0.1:${http.httpAddress.port}/ccxml/${processor}`;
    const response = await fetch(url, { method: 'POST', body: new URLSearchParams(fields) });
    if (!response.ok) throw new Error(await response.text());
    return new URLSearchParams(await response.text());
  };
  const answer = await post('createsession', {
    uri: 'click-to-call.ccxml',
    from: first.uri,
    to: second.uri,
    ...changes,
  });
  const hangUp = () => post('basichttp', { sessionid: answer.get('session.id'), name: 'hangup' });
  return { rig, first, second, hangUp };
}

t.test('the first party hears the second ring, and then they talk', async (t) => {
  const { rig, first, second } = await click(t);
  await first.answer();
  const invite = await ring(second);
  await rig.clock.advance(500);
  t.ok(levelAt(first.media.heard.subarray(-1600), 440) > -22, 'ringback');
  pickUp(second, invite);
  t.same(await rig.whoHearsWhom(first, second), EACH_OTHER);
  t.ok(levelAt(first.media.heard.subarray(-1600), 440) < -40, 'the ringback has stopped');
  await second.hangUp();
  await first.untilHungUpOn();
  await rig.assertCleanEnd();
});

t.test('the web application can hang up', async (t) => {
  const { rig, first, second, hangUp } = await click(t);
  await first.answer();
  await second.answer();
  await hangUp();
  await first.untilHungUpOn();
  await second.untilHungUpOn();
  await rig.assertCleanEnd();
});

const FAILURES = {
  'The line is busy.': (phone) => phone.respond(486),
  'The call was not answered.': async (phone) => untilCancelled(phone, await ring(phone)),
};
for (const [text, fail] of Object.entries(FAILURES)) {
  t.test(`the first party is told: ${text}`, async (t) => {
    const { rig, first, second } = await click(t);
    await first.answer();
    await fail(second);
    await first.untilHungUpOn();
    t.same(first.heard, [text]);
    await rig.assertCleanEnd();
  });
}

t.test('the second party is not called unless the first answers', async (t) => {
  const { rig, first, second } = await click(t);
  await untilCancelled(first, await ring(first));
  await rig.assertCleanEnd();
  t.equal(callsTo(second), 0);
});

t.test('a first party who hangs up stops the second phone', async (t) => {
  const { rig, first, second } = await click(t);
  await first.answer();
  const invite = await ring(second);
  await first.hangUp();
  await untilCancelled(second, invite);
  t.ok(rig.clock.now() < 1000, 'at once');
  await rig.assertCleanEnd();
});

t.test('a click with a field missing rings nobody, and a call that comes in is refused', async (t) => {
  const { rig, first } = await click(t, { to: '' });
  t.equal(await (await rig.ringingCaller()).outcome(), 480);
  await rig.assertCleanEnd();
  t.equal(callsTo(first), 0);
});
