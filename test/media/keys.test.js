// The ways that real equipment sends keys, through the core on a virtual clock.
import t from 'tap';
import { join, keyTone, keyTones, silence } from '../support/audio.js';
import { virtualEngine } from '../support/engines.js';
import { captureLog } from '../support/log.js';
import { MemoryNetwork } from '../support/memory-network.js';
import { eventPayload, RtpPeer } from '../support/rtp-peer.js';
import { VirtualClock } from '../support/virtual-clock.js';

function keyTest(name, expected, act, stream = {}) {
  t.test(name, async (t) => {
    const clock = new VirtualClock();
    const network = new MemoryNetwork(clock);
    const engine = virtualEngine({ clock, network, log: captureLog().log });
    t.teardown(() => engine.close());
    const channel = await engine.openChannel('127.0.0.1');
    const peer = Object.assign(await RtpPeer.open(network, clock), { target: channel.address });
    channel.connect({ remote: peer.address, codec: 'PCMU', payloadType: 0, eventType: 101, sending: true, ...stream });
    let keys = '';
    channel.on('key', ({ key }) => {
      keys += key;
    });
    await clock.advance(20);
    /** Sends event packets 20 ms apart. Each is a timestamp, a duration and its other fields. */
    async function events(key, ...packets) {
      for (const [timestamp, duration, { end, ...fields } = {}] of packets) {
        peer.send({ payloadType: 101, timestamp, payload: eventPayload(key, duration, end), ...fields });
        await clock.advance(20);
      }
    }
    async function audio(samples, size = 160, keep = () => true) {
      for (let at = 0; at < samples.length; at += size) {
        network.delays = () => (keep(at / size) ? [0] : []);
        peer.sendAudio(samples.subarray(at, at + size), { size });
        await clock.advance(size / 8);
      }
    }
    await act({ clock, channel, peer, events, audio, keysSoFar: () => keys, t });
    await clock.advance(500);
    t.equal(keys, expected);
  });
}

const START = { marker: true };
const END = { end: true };
const press = (at, first = START) => [
  [at, 160, first],
  [at, 320],
  [at, 480, END],
  [at, 480, END],
  [at, 480, END],
];

keyTest('events without the marker bit count once a press', '11', ({ events }) =>
  events('1', ...press(0, {}), ...press(1600, {})),
);

keyTest('end packets that differ in timestamp are one key', '2', ({ events }) =>
  events('2', [0, 160, START], [0, 320], [160, 480, END], [320, 480, END], [480, 480, END]),
);

keyTest('end packets that share a sequence number are one key', '3', ({ events }) =>
  events('3', [0, 160, START], ...Array(3).fill([0, 480, { end: true, sequence: 7 }])),
);

keyTest('a timestamp that runs on through the press is one key', '3', ({ events }) =>
  events('3', [0, 160, START], [160, 320], [320, 480], [480, 640, END], [640, 640, END]),
);

keyTest('a press whose start packets were lost counts once', '44', ({ events }) =>
  events('4', ...press(0).slice(2), ...press(1600).slice(2)),
);

keyTest('a press with no end packet, and then the same key, is two keys', '55', ({ events }) =>
  events('5', ...press(0, {}).slice(0, 2), ...press(1600, {}).slice(0, 2)),
);

keyTest('a packet that the network delayed past the next press is no new key', '12', async ({ events }) => {
  await events('1', ...press(0).slice(0, 4));
  await events('2', [1600, 160, START]);
  await events('1', [0, 480, END]);
  await events('2', ...press(1600).slice(1));
});

keyTest('a press longer than a duration can count is one key', '6', ({ events }) =>
  events('6', [0, 160, START], [0, 65_535], [65_535, 160], [65_535, 320, END]),
);

keyTest('a capture that is replayed with the same numbers is a second key', '77', async ({ events, clock }) => {
  await events('7', ...press(0));
  await clock.advance(100);
  await events('7', ...press(0));
});

keyTest(
  "events are taken on the peer's payload type and on ours",
  '12',
  ({ peer }) => [peer.press('1', 96), peer.press('2', 101), peer.press('3', 97)],
  { eventType: 96, otherEventType: 101 },
);

keyTest(
  'a key is reported at its start, amid audio and whatever its duration',
  '8',
  async ({ events, audio, keysSoFar, t }) => {
    await events('8', [0, 60_000, START]);
    t.equal(keysSoFar(), '8');
    for (const duration of [0, 5, 60_000]) {
      await audio(silence(20));
      await events('8', [0, duration]);
    }
  },
);

keyTest('one press as tones, as an event and as INFO is one key', '99', async ({ events, audio, channel }) => {
  for (const at of [0, 8000]) {
    await audio(keyTone('9', 60));
    await events('9', ...press(at));
    await audio(silence(60));
    channel.signalKey('9');
  }
});

keyTest('tones are heard when no events were negotiated', '0#', ({ audio }) => audio(keyTones('0#')), {
  eventType: undefined,
});

for (const size of [80, 160, 240, 320]) {
  keyTest(`all sixteen tones are heard in ${size / 8} ms packets`, '123A456B789C*0#D', ({ audio }) =>
    audio(join(silence(7), keyTones('123A456B789C*0#D')), size),
  );
}

keyTest('a tone with one packet lost is one key', '5', ({ audio }) =>
  audio(keyTone('5', 140), 160, (index) => index !== 3),
);

keyTest('two tones with suppressed silence between them are two keys', '55', async ({ audio, peer, clock }) => {
  await audio(keyTone('5'));
  peer.timestamp += 800;
  await clock.advance(100);
  await audio(keyTone('5'));
});

keyTest('tones are heard after a new SSRC, and after timestamps jump', '1234', async ({ audio, peer }) => {
  const changes = [
    {},
    { ssrc: 99, sequence: 5, timestamp: 0 },
    { timestamp: 2 ** 31 + 5000 },
    { timestamp: 2 ** 31 - 90_000 },
  ];
  for (const [index, change] of changes.entries()) {
    Object.assign(peer, change);
    await audio(keyTones(String(index + 1)));
  }
});

keyTest(
  'tones take over when a re-INVITE drops telephone events',
  '13',
  async ({ events, audio, channel, peer, clock }) => {
    await events('1', ...press(0));
    channel.connect({ remote: peer.address, codec: 'PCMU', payloadType: 0, sending: true });
    await clock.advance(20);
    await events('2', ...press(1600));
    await audio(keyTones('3'));
  },
);
