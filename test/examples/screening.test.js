import t from 'tap';
import { callsTo, EACH_OTHER, exampleRig, ring, untilCancelled } from '../support/examples.js';

const QUESTION = 'Call from 5 5 5 0 1 0 0. To take it, press 1.';

async function start(t, number) {
  const rig = await exampleRig(t, 'screening');
  const [owner] = await rig.extensions(1);
  return { rig, owner, caller: await rig.ringingCaller(number) };
}

async function untilAsked(t) {
  const scene = await start(t);
  await scene.owner.answer();
  await scene.owner.untilHeard(QUESTION);
  return scene;
}

for (const [leaver, other] of [
  ['caller', 'owner'],
  ['owner', 'caller'],
]) {
  t.test(`an owner who presses 1 talks to the caller, until the ${leaver} hangs up`, async (t) => {
    const { rig, ...phones } = await untilAsked(t);
    phones.owner.media.press('1');
    t.equal(await phones.caller.outcome(), 200);
    t.same(await rig.whoHearsWhom(phones.caller, phones.owner), EACH_OTHER);
    t.same(phones.caller.heard, [], 'the caller never hears the question');
    await phones[leaver].hangUp();
    await phones[other].untilHungUpOn();
    await rig.assertCleanEnd();
  });
}

const REFUSALS = {
  'presses another key': (owner) => owner.media.press('2'),
  'presses nothing': (owner) => owner.untilHungUpOn(),
  'hangs up': (owner) => owner.hangUp(),
};
for (const [name, refuse] of Object.entries(REFUSALS)) {
  t.test(`the caller gets 480 if the owner ${name}`, async (t) => {
    const { rig, owner, caller } = await untilAsked(t);
    await refuse(owner);
    t.equal(await caller.outcome(), 480);
    await rig.assertCleanEnd();
  });
}

t.test('the caller gets 480 if the owner is busy', async (t) => {
  const { rig, owner, caller } = await start(t);
  await owner.respond(486);
  t.equal(await caller.outcome(), 480);
  await rig.assertCleanEnd();
});

t.test('the caller gets 480 if the owner does not answer', async (t) => {
  const { rig, owner, caller } = await start(t);
  await untilCancelled(owner, await ring(owner));
  t.equal(await caller.outcome(), 480);
  await rig.assertCleanEnd();
});

t.test('a blocked number never rings the owner', async (t) => {
  const { rig, owner, caller } = await start(t, '5550199');
  t.equal(await caller.outcome(), 403);
  await rig.assertCleanEnd();
  t.equal(callsTo(owner), 0);
});

t.test('a caller without a number is announced as unknown', async (t) => {
  const { owner } = await start(t, 'anonymous');
  await owner.answer();
  await t.resolves(owner.untilHeard('Call from an unknown number. To take it, press 1.'));
});

t.test("a caller who gives up stops the owner's phone", async (t) => {
  const { rig, owner, caller } = await start(t);
  const invite = await ring(owner);
  caller.giveUp();
  t.equal(await caller.outcome(), 487);
  await untilCancelled(owner, invite);
  t.ok(rig.clock.now() < 1000, 'at once');
  await rig.assertCleanEnd();
});

t.test('a caller who gives up as the owner presses 1 leaves no call behind', async (t) => {
  const { rig, owner, caller } = await untilAsked(t);
  owner.media.press('1');
  caller.giveUp();
  t.equal(await caller.outcome(), 487);
  await owner.untilHungUpOn();
  await rig.assertCleanEnd();
});
