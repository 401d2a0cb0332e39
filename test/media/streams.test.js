// The ways that real equipment cuts, numbers and pauses its audio, on a virtual clock.
import t from 'tap';
import { fromG711, join, keyTone, keyTones, silence, toG711 } from '../support/audio.js';
import { mediaCall } from '../support/media-call.js';
import { Random } from '../support/random.js';

const COMFORT_NOISE = { payloadType: 13, payload: Buffer.from([70]) };
const TIMEOUT = 1000;

/** 240 ms that G.711 carries unchanged, and that no other seed gives. */
function noise(seed) {
  const random = new Random(seed);
  return fromG711(toG711(Int16Array.from({ length: 1920 }, () => random.between(-4000, 4000))));
}

const bytesOf = ({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength);

/** Where a sound starts, to the sample. Its first 10 ms may be blended with what was concealed before. */
function placeOf(sound, samples) {
  const at = bytesOf(samples).indexOf(bytesOf(sound.subarray(80)));
  return at < 0 ? undefined : at / 2 - 80;
}

async function tappedCall(t) {
  const call = await mediaCall(t);
  call.channel.listen({ tap: true });
  await call.connect();
  return call;
}

const CHANGES = {
  'a new SSRC with lower sequence numbers': { ssrc: 99, sequence: 5, timestamp: 0 },
  'a jump forward in the timestamps': { timestamp: 2 ** 30 },
  'a jump of half a second': { timestamp: 8000 + 1920 + 4000 },
  'a jump back in the timestamps': { timestamp: 160 },
  'sequence numbers that start over': { sequence: 5 },
};

for (const [name, change] of Object.entries(CHANGES)) {
  t.test(`audio goes on after ${name}`, async (t) => {
    const { clock, channel, peer, talk, tapped, end } = await tappedCall(t);
    channel.play({ kind: 'clip', samples: noise(3).subarray(0, 333) });
    await talk(noise(1));
    Object.assign(peer, change);
    channel.play({ kind: 'clip', samples: noise(4) });
    await talk(noise(2));
    await clock.advance(100);
    t.equal(placeOf(noise(2), tapped()) - placeOf(noise(1), tapped()), 1920);
    t.has(await end(), { packetsReceived: 24, packetsLost: 0, jitter: 0 });
    const [first] = peer.packets;
    const offsets = peer.packets.map(({ timestamp, time }) => ((timestamp - first.timestamp) >>> 0) - 8 * time);
    t.same([...new Set(offsets)], [0], 'what we send keeps one clock');
  });
}

/** Ways to spend the 240 ms between two sounds. */
const PAUSES = {
  'silence that is sent': ({ talk }, size) => talk(silence(240), size),
  'suppressed silence': async ({ peer, clock }) => {
    peer.timestamp += 1920;
    await clock.advance(240);
  },
  'comfort noise': (call) => {
    call.peer.send(COMFORT_NOISE);
    return PAUSES['suppressed silence'](call);
  },
};

for (const size of [80, 160, 240, 320]) {
  for (const [name, pause] of Object.entries(PAUSES)) {
    t.test(`${size / 8} ms packets with ${name} give the same audio, keys and timeout`, async (t) => {
      const call = await tappedCall(t);
      const { clock, engine, channel, talk, tapped, keys, silences, end } = call;
      channel.watch(TIMEOUT);
      // The jitter buffer finds its depth in the first sound.
      for (const sound of [noise(0), noise(1), noise(2), keyTone('5', 120), keyTone('5', 120)]) {
        await talk(sound, size);
        await pause(call, size);
      }
      await talk(join(keyTones('#'), silence(40)), size);
      const lastPacket = clock.now() - size / 8;
      await clock.advance(3 * TIMEOUT);
      t.equal(placeOf(noise(2), tapped()) - placeOf(noise(1), tapped()), 3840);
      t.equal(keys(), '55#');
      t.same(
        silences.map((time) => Math.floor((time - lastPacket - TIMEOUT) / 20)),
        [0],
      );
      t.has(await clock.resolve(engine.census()), { ignoredPackets: 0, malformedPackets: 0 });
      t.has(await end(), { packetsLost: 0, jitter: 0 });
    });
  }
}

t.test('comfort noise in a short gap is no lost packet, so it parts two presses', async (t) => {
  const { clock, peer, talk, keys } = await tappedCall(t);
  await talk(keyTone('5'));
  peer.send(COMFORT_NOISE);
  peer.timestamp += 320;
  await clock.advance(40);
  await talk(keyTone('5'));
  t.equal(keys(), '55');
});

t.test('comfort noise, RTCP and keep-alives are life, and none is audio', async (t) => {
  const { clock, channel, peer, tapped, silences } = await tappedCall(t);
  channel.watch(TIMEOUT);
  const keepAlive = { payloadType: 20, payload: Buffer.alloc(0) };
  for (const sign of [() => peer.send(COMFORT_NOISE), () => peer.report(), () => peer.send(keepAlive)]) {
    await clock.advance(900);
    sign();
  }
  await clock.advance(5000);
  t.same(silences, [2700 + TIMEOUT]);
  t.same([...new Set(tapped())], [0]);
});

t.test("a watch counts from its command, can be turned off, and takes no stranger's packet for life", async (t) => {
  const { clock, channel, party, silences } = await tappedCall(t);
  const stranger = await party('127.0.0.9');
  channel.watch(TIMEOUT);
  await clock.advance(900);
  channel.watch();
  await clock.advance(4100);
  channel.watch(TIMEOUT);
  await clock.advance(500);
  stranger.report();
  stranger.send(COMFORT_NOISE);
  await clock.advance(2000);
  t.same(silences, [5000 + TIMEOUT]);
});
