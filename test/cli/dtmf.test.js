import t from 'tap';
import { join, keyTones, silence, wav } from '../support/audio.js';
import { pcap } from '../support/captures.js';
import { ENGINES } from '../support/engines.js';
import { tipring } from '../support/processes.js';
import { eventPayload, rtpPacket } from '../support/rtp-peer.js';

async function dtmf(t, ...args) {
  const child = tipring(t, ['dtmf', ...args]);
  return { status: await child.exited, stdout: child.stdout, stderr: child.stderr };
}

const CAPTURE = pcap(
  [...'12'].map((key, at) => ({
    milliseconds: 1500 * at,
    payload: rtpPacket({ payloadType: 101, timestamp: 12_000 * at, payload: eventPayload(key, 160) }),
  })),
);
const folder = t.testdir({
  'keys.wav': wav(join(silence(250), keyTones('5*'))),
  'keys.pcap': CAPTURE,
  'cut.pcap': CAPTURE.subarray(0, -3),
  'cut.wav': wav(keyTones('5')).subarray(0, 100),
  'song.ogg': 'OggS and so on',
});

t.test('--json gives each key with its time and method', async (t) => {
  const lines = async (name) =>
    (await dtmf(t, '--json', `${folder}/${name}`)).stdout.trim().split('\n').map(JSON.parse);
  t.same(await lines('keys.wav'), [
    { key: '5', time: 0.25, method: 'inband' },
    { key: '*', time: 0.45, method: 'inband' },
  ]);
  t.same((await lines('keys.pcap'))[1], {
    key: '2',
    time: 1.5,
    method: 'rfc4733',
    from: '127.0.0.1:4000',
    to: '127.0.0.2:5000',
  });
});

t.test('a file that cannot be read gets one line with the cause, and the keys before a cut', async (t) => {
  const cases = [
    ['cut.pcap', '1\n', /truncated at byte/],
    ['cut.wav', '', /truncated/],
    ['song.ogg', '', /Ogg .* is not supported/],
    ['missing.wav', '', /no such file/],
    ['.', '', /not a file/],
  ];
  for (const [name, stdout, cause] of cases) {
    const result = await dtmf(t, `${folder}/${name}`);
    t.has(result, { status: 1, stdout });
    t.match(result.stderr, cause);
    t.equal(result.stderr.split('\n').length, 2);
  }
});

for (const [engine, options] of ENGINES) {
  t.test(`the keys are one line on ${engine}`, options, async (t) => {
    t.same(await dtmf(t, '--engine', engine, `${folder}/keys.wav`), { status: 0, stdout: '5*\n', stderr: '' });
  });
}
