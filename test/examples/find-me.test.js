import t from 'tap';
import { EACH_OTHER, exampleRig, pickUp, ring, untilCancelled } from '../support/examples.js';

async function allRinging(t) {
  const rig = await exampleRig(t, 'find-me');
  const [phones, caller, invites] = [await rig.extensions(3), await rig.ringingCaller(), []];
  for (const phone of phones) invites.push(await ring(phone));
  const untilStopped = async (...places) => {
    for (const place of places) await untilCancelled(phones[place], invites[place]);
  };
  return { rig, caller, phones, invites, untilStopped };
}

t.test('the first phone to answer gets the caller, and the others stop ringing', async (t) => {
  const { rig, caller, phones, invites, untilStopped } = await allRinging(t);
  pickUp(phones[1], invites[1]);
  t.equal(await caller.outcome(), 200);
  await untilStopped(0, 2);
  t.ok(rig.clock.now() < 1000, 'at once');
  t.same(await rig.whoHearsWhom(caller, phones[1]), EACH_OTHER);
  await caller.hangUp();
  await phones[1].untilHungUpOn();
  await rig.assertCleanEnd();
});

t.test('of two phones that answer at the same instant, one is hung up on', async (t) => {
  const { rig, caller, phones, invites, untilStopped } = await allRinging(t);
  for (const place of [2, 0]) pickUp(phones[place], invites[place]);
  t.equal(await caller.outcome(), 200);
  await untilStopped(1);
  await phones[0].untilHungUpOn();
  t.same(await rig.whoHearsWhom(caller, phones[2], phones[0]), [...EACH_OTHER, []]);
  await phones[2].hangUp();
  await caller.untilHungUpOn();
  await rig.assertCleanEnd();
});

t.test('the last phone can still answer when the others are busy', async (t) => {
  const { rig, caller, phones, invites } = await allRinging(t);
  for (const place of [0, 1]) phones[place].sip.respond(invites[place], 486);
  await rig.clock.advance(3000);
  pickUp(phones[2], invites[2]);
  t.equal(await caller.outcome(), 200);
  t.same(await rig.whoHearsWhom(caller, phones[2]), EACH_OTHER);
});

t.test('the caller gets 480 if nobody answers', async (t) => {
  const { rig, caller, untilStopped } = await allRinging(t);
  await untilStopped(0, 1, 2);
  t.equal(await caller.outcome(), 480);
  t.equal(Math.round(rig.clock.now() / 1000), 20);
  await rig.assertCleanEnd();
});

t.test('a caller who gives up stops all phones', async (t) => {
  const { rig, caller, untilStopped } = await allRinging(t);
  caller.giveUp();
  t.equal(await caller.outcome(), 487);
  await untilStopped(0, 1, 2);
  t.ok(rig.clock.now() < 1000, 'at once');
  await rig.assertCleanEnd();
});

t.test('a phone that answers as the caller gives up is hung up on', async (t) => {
  const { rig, caller, phones, invites, untilStopped } = await allRinging(t);
  pickUp(phones[0], invites[0]);
  caller.giveUp();
  t.equal(await caller.outcome(), 487);
  await phones[0].untilHungUpOn();
  await untilStopped(1, 2);
  await rig.assertCleanEnd();
});
