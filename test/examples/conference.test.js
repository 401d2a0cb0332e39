import t from 'tap';
import { levelAt } from '../support/audio.js';
import { EACH_OTHER, exampleRig } from '../support/examples.js';

const [ASK, AGAIN] = ['Enter your pin, then the pound key.', 'That is not a valid pin. Try again.'];
const GOODBYE = 'That is not a valid pin. Goodbye.';

async function enter(rig, pin, options) {
  const phone = await rig.caller('1000', options);
  await rig.clock.advance(600);
  phone.media.press(`${pin}#`);
  await rig.clock.advance(1000);
  return phone;
}

t.test('callers with the same PIN hear each other, and nobody else', async (t) => {
  const rig = await exampleRig(t, 'conference');
  const phones = [await enter(rig, '1234'), await enter(rig, '1234', { formats: '8 101' })];
  for (const pin of ['1234', '5678', '0000']) phones.push(await enter(rig, pin));
  t.same(await rig.whoHearsWhom(...phones), [[1, 2], [0, 2], [0, 1], [], []]);
  for (const phone of phones) await phone.hangUp();
  await rig.assertCleanEnd();
});

t.test('the room outlasts its first caller, and a tone marks each coming and going', async (t) => {
  const rig = await exampleRig(t, 'conference');
  const [first, second] = [await enter(rig, '1234'), await enter(rig, '1234')];
  const hasHeard = (hertz, since) =>
    second.media.packets.slice(since).some(({ samples }) => levelAt(samples, hertz) > -22);
  const before = second.media.packets.length;
  await first.hangUp();
  await rig.clock.advance(1000);
  t.same([hasHeard(440, before), hasHeard(880, before)], [true, false]);
  const third = await enter(rig, '1234');
  t.ok(hasHeard(880, before));
  t.same(await rig.whoHearsWhom(second, third), EACH_OTHER);
});

t.test('a wrong PIN may be put right', async (t) => {
  const rig = await exampleRig(t, 'conference');
  const [host, guest] = [await enter(rig, '1234'), await enter(rig, '4321')];
  t.same(guest.heard, [ASK, AGAIN]);
  guest.media.press('1234#');
  await rig.clock.advance(1000);
  t.same(await rig.whoHearsWhom(host, guest), EACH_OTHER);
});

t.test('a pound key after a wrong PIN costs no try', async (t) => {
  const rig = await exampleRig(t, 'conference');
  const phone = await rig.caller();
  await phone.untilHeard(ASK);
  for (const key of '4321#') {
    phone.media.press(key);
    await rig.clock.advance(300);
  }
  await rig.clock.advance(1000);
  t.same(phone.heard, [ASK, AGAIN]);
});

t.test('three failures end the call, be they wrong, short or missing', async (t) => {
  const rig = await exampleRig(t, 'conference');
  const phone = await enter(rig, '4321');
  phone.media.press('12#');
  await phone.untilHungUpOn();
  t.same(phone.heard, [ASK, AGAIN, AGAIN, GOODBYE]);
  await rig.assertCleanEnd();
});

for (const keys of ['', '12', '1234#']) {
  t.test(`a caller who hangs up right after ${keys.length} keys leaves nothing behind`, async (t) => {
    const rig = await exampleRig(t, 'conference');
    const phone = await rig.caller();
    await phone.untilHeard(ASK);
    phone.media.press(keys);
    await phone.hangUp();
    await rig.assertCleanEnd();
  });
}
