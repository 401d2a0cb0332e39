import { readFileSync } from 'node:fs';
import t from 'tap';
import { fromG711, shareHeard } from '../support/audio.js';
import { callsTo, EACH_OTHER, exampleRig, pickUp, ring, untilCancelled } from '../support/examples.js';
import { projectPath } from '../support/processes.js';

const MUSIC = fromG711(readFileSync(projectPath('examples/queue/music.ulaw')));
const GREETING = 'Please hold for the next agent.';

async function start(t) {
  const rig = await exampleRig(t, 'queue');
  const [alice, bob] = await rig.extensions(2);
  /** Listens for one round of the music. */
  const hearsMusic = async ({ media }) => {
    await rig.clock.advance(MUSIC.length / 8 + 500);
    return shareHeard(media.heard.subarray(-MUSIC.length - 1600), MUSIC.subarray(0, 3200)) > 0.8;
  };
  return { rig, alice, bob, hearsMusic, caller: await rig.caller() };
}

t.test('a caller hears music until an agent answers', async (t) => {
  const { rig, alice, bob, caller, hearsMusic } = await start(t);
  const invite = await ring(alice);
  await caller.untilHeard(GREETING);
  t.ok(await hearsMusic(caller));
  t.ok(await hearsMusic(caller), 'it repeats');
  pickUp(alice, invite);
  t.same(await rig.whoHearsWhom(caller, alice), EACH_OTHER);
  t.notOk(await hearsMusic(caller));
  t.equal(callsTo(bob), 0);
  await alice.hangUp();
  await caller.untilHungUpOn();
  await rig.assertCleanEnd(1);
});

t.test('callers are served in order, and an agent has one at a time', async (t) => {
  const { rig, alice, bob, caller, hearsMusic } = await start(t);
  const [second, leaver, third, fourth] = [
    await rig.caller(),
    await rig.caller(),
    await rig.caller(),
    await rig.caller(),
  ];
  const invites = [await ring(alice), await ring(bob)];
  pickUp(bob, invites[1]);
  pickUp(alice, invites[0]);
  t.same(await rig.whoHearsWhom(caller, bob, second, alice, third), [[1], [0], [3], [2], []]);
  t.same([callsTo(alice), callsTo(bob)], [1, 1]);
  await leaver.hangUp();
  await caller.hangUp();
  await bob.untilHungUpOn();
  await bob.answer();
  t.same(await rig.whoHearsWhom(third, bob, fourth), [...EACH_OTHER, []]);
  t.ok(await hearsMusic(fourth));
  for (const phone of [fourth, third, second]) await phone.hangUp();
  await rig.assertCleanEnd(1);
});

t.test('an agent who is busy or away is passed over, and tried again later', async (t) => {
  const { rig, alice, bob, caller } = await start(t);
  await alice.respond(486);
  await untilCancelled(bob, await ring(bob));
  await alice.answer();
  t.same(await rig.whoHearsWhom(caller, alice), EACH_OTHER);
});

t.test("a caller who hangs up stops the agent's phone", async (t) => {
  const { rig, alice, caller } = await start(t);
  const invite = await ring(alice);
  await caller.hangUp();
  await untilCancelled(alice, invite);
  t.ok(rig.clock.now() < 1000, 'at once');
  await rig.assertCleanEnd(1);
});

for (const order of [
  ['answer', 'hangUp'],
  ['hangUp', 'answer'],
]) {
  t.test(`an agent is released after ${order.join(' and ')} at the same instant`, async (t) => {
    const { rig, alice, caller } = await start(t);
    const invite = await ring(alice);
    const steps = { answer: () => pickUp(alice, invite), hangUp: () => caller.call.send('BYE') };
    for (const step of order) steps[step]();
    await alice.untilHungUpOn();
    await rig.assertCleanEnd(1);
  });
}

t.test('a caller stays in line when an agent answers and hangs up at the same instant', async (t) => {
  const { rig, alice, bob, caller, hearsMusic } = await start(t);
  pickUp(alice, await ring(alice));
  alice.call.send('BYE');
  const invite = await ring(bob);
  t.ok(await hearsMusic(caller));
  pickUp(bob, invite);
  t.same(await rig.whoHearsWhom(caller, bob), EACH_OTHER);
  t.same(rig.problems(), []);
});

t.test('a caller whom nobody takes is told so after five minutes', async (t) => {
  const { rig, alice, bob, caller } = await start(t);
  for (const { sip } of [alice, bob])
    sip.onMessage = (message) => message.method === 'INVITE' && sip.respond(message, 486);
  await caller.untilHungUpOn();
  t.equal(Math.floor(rig.clock.now() / 60_000), 5);
  t.equal(caller.heard.at(-1), 'Nobody is free. Please call again later.');
  await rig.assertCleanEnd(1);
});
