import t from 'tap';
import { levelAt, sines } from '../support/audio.js';
import { baresip, NEEDS_BARESIP } from '../support/baresip.js';
import { ENGINES } from '../support/engines.js';
import { mixingGateway } from '../support/mixing-gateway.js';
import { Talker } from '../support/talker.js';

/** baresip's comes first. Each fills a packet with whole cycles, so that one does not leak into another. */
const PITCHES = [500, 1100, 1900];
const DBM0 = -20;
const PACKETS = 50;
const [PCMU, PCMA] = [0, 8];

t.jobs = 4;

/** The places of the pitches in a packet, as a string. One that is there at the wrong level is a question mark. */
function voicesIn(frame) {
  const levels = PITCHES.map((hertz) => levelAt(frame, hertz));
  return levels.map((level, place) => (level < DBM0 - 25 ? '' : Math.abs(level - DBM0) < 1 ? place : '?')).join('');
}

const framesOf = (samples) =>
  Array.from({ length: Math.floor(samples.length / 160) }, (_, index) =>
    samples.subarray(160 * index).subarray(0, 160),
  );

/** All talk at once. Gives, for each, the first mix of all but one voice that it has heard for long. */
async function meet(t, engine, number, { codec, payloadTypes }) {
  const folder = t.testdir();
  const hum = (place, milliseconds) => sines([PITCHES[place]], milliseconds, { dbm0: DBM0 });
  const account = `<sip:caller@127.0.0.1>;regint=0;audio_codecs=${codec}`;
  const [gateway, softphone] = await Promise.all([
    mixingGateway(t, folder, engine),
    baresip(t, folder, { speech: hum(0, 60_000), account }),
  ]);
  const talkers = [];
  for (const [index, payloadType] of payloadTypes.entries()) {
    const talker = await Talker.call(gateway, number, { speech: hum(index + 1, 20), payloadType });
    t.teardown(() => talker.close());
    talkers.push(talker);
  }
  softphone.command(`dial ${gateway.uriOf(number)}`);
  await softphone.printed(new RegExp(`Set audio decoder: ${codec}`));

  // A stall of the machine spoils some packets, so good ones are counted, however long that takes.
  const lastingMix = (frames, least) => {
    const mixes = frames.map(voicesIn).filter((mix) => mix.length >= talkers.length && !mix.includes('?'));
    return mixes.find((mix) => mixes.filter((other) => other === mix).length >= least);
  };
  const heard = await Promise.all(
    talkers.map(({ media }) =>
      media.until(() => media.packets.length % PACKETS === 0 && lastingMix(framesOf(media.heard), PACKETS)),
    ),
  );
  t.same(
    talkers.map(({ media }) => [...new Set(media.packets.map(({ payloadType }) => payloadType))]),
    payloadTypes.map((type) => [type]),
    'each gets its own law',
  );
  return [lastingMix(framesOf(await softphone.heard()), PACKETS / 2), ...heard];
}

for (const [engine, options] of ENGINES) {
  const skip = NEEDS_BARESIP.skip || options.skip;

  t.test(`baresip in A-law and a caller in µ-law hear each other over a ${engine} bridge`, { skip }, async (t) => {
    t.same(await meet(t, engine, 'bridge', { codec: 'PCMA', payloadTypes: [PCMU] }), ['1', '0']);
  });

  t.test(`each of three parties hears the other two in a ${engine} conference`, { skip }, async (t) => {
    t.same(await meet(t, engine, 'conference', { codec: 'PCMU', payloadTypes: [PCMA, PCMU] }), ['12', '02', '01']);
  });
}
