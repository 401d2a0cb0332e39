import t from 'tap';
import { isSilent, levelAt, silence, sines } from '../support/audio.js';
import { Exchange } from '../support/lines.js';

const PITCHES = [300, 500, 1100, 1900, 2500];

const inConference = (bus) => ({ hears: bus, feeds: [{ bus, relaysKeys: false }] });

/** Parties in both laws, on every turn of the cycle. */
function conference(t, count) {
  const exchange = new Exchange();
  t.teardown(() => exchange.close());
  const lines = Array.from({ length: count }, (_, at) =>
    exchange.open(at % 2 ? { codec: 'PCMA', payloadType: 8 } : {}),
  );
  for (const line of lines) line.order('patch', inConference(7));
  return { exchange, lines };
}

const lastOf = (line) => line.heard.subarray(-1600);
const pitchesHeard = (line) => PITCHES.filter((hertz) => levelAt(lastOf(line), hertz) > -50);

t.test('each party hears all others at their own level, and not itself', async (t) => {
  const { exchange, lines } = conference(t, 5);
  exchange.talk(...lines.map((line, at) => [line, sines([PITCHES[at]], 400, { dbm0: -20 })]));
  for (const [at, line] of lines.entries()) {
    const others = PITCHES.toSpliced(at, 1);
    t.same(pitchesHeard(line), others);
    t.same(
      others.map((hertz) => Math.round(levelAt(lastOf(line), hertz))),
      [-20, -20, -20, -20],
    );
  }
});

t.test('a sum that is too loud clips, and does not wrap', async (t) => {
  const { exchange, lines } = conference(t, 4);
  exchange.talk(...lines.map((line, at) => [line, new Int16Array(3200).fill(at === 0 ? 0 : 30_000)]));
  t.ok(lastOf(lines[0]).every((sample) => sample > 32_000));
});

t.test('a party that leaves or hangs up is no longer heard, and another conference never is', async (t) => {
  const { exchange, lines } = conference(t, 5);
  const talk = (count) =>
    exchange.talk(...lines.slice(0, count).map((line, at) => [line, sines([PITCHES[at]], 400, { dbm0: -20 })]));
  talk(5);
  lines[2].order('patch', inConference(8));
  lines[3].order('patch', {});
  lines[4].order('close');
  talk(4);
  t.same(lines.slice(0, 4).map(pitchesHeard), [[500], [300], [], []]);
});

t.test('a prompt is heard by its own party alone, over the others', async (t) => {
  const { exchange, lines } = conference(t, 2);
  lines[0].playClip(sines([1900], 1000, { dbm0: -20 }));
  exchange.talk([lines[0], silence(400)], [lines[1], sines([500], 400, { dbm0: -20 })]);
  t.same(pitchesHeard(lines[0]), [500, 1900]);
  t.ok(isSilent(lastOf(lines[1])));
});
