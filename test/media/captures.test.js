import { closeSync, openSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { ByteReader, CaptureError } from '../../dist/media/capture/byte-reader.js';
import { keysInCapture } from '../../dist/media/capture/keys.js';
import { loadDsp } from '../../dist/media/key-finder.js';
import { keyTones, toG711 } from '../support/audio.js';
import { LINKS, pcap, pcapng } from '../support/captures.js';
import { folderOf } from '../support/groups.js';
import { eventPayload, rtpPacket } from '../support/rtp-peer.js';

const path = `${folderOf()}/capture`;

function keysIn(bytes) {
  writeFileSync(path, bytes);
  const file = openSync(path, 'r');
  try {
    return [...keysInCapture(new ByteReader(file), loadDsp())];
  } finally {
    closeSync(file);
  }
}

const TONES = toG711(keyTones('4'), 'PCMA');
/** Tones one way, an event the other way, and packets that are not RTP. */
const CALL = [
  { milliseconds: 0, payload: Buffer.from('OPTIONS sip:a SIP/2.0\r\n\r\n') },
  { milliseconds: 0, to: 53, payload: rtpPacket({ payloadType: 101, payload: eventPayload('1', 160) }) },
  ...Array.from({ length: 10 }, (_, sequence) => ({
    milliseconds: 1000 + 20 * sequence,
    payload: rtpPacket({
      payloadType: 8,
      sequence,
      timestamp: 160 * sequence,
      payload: TONES.subarray(160 * sequence, 160 * sequence + 160),
    }),
  })),
  {
    milliseconds: 2500,
    from: 5000,
    to: 4000,
    payload: rtpPacket({ payloadType: 96, payload: eventPayload('#', 160) }),
  },
];
const KEYS = [
  { key: '4', method: 'inband', milliseconds: 1020 },
  { key: '#', method: 'rfc4733', milliseconds: 2500 },
];

const FORMS = {
  ...Object.fromEntries(Object.entries(LINKS).map(([name, link]) => [`pcap of ${name}`, pcap(CALL, { link })])),
  'pcap of IPv6': pcap(CALL, { ipv6: true }),
  'big-endian pcap in nanoseconds': pcap(CALL, { little: false, nano: true }),
  pcapng: pcapng(CALL),
  'big-endian pcapng': pcapng(CALL, { little: false }),
};

for (const [form, bytes] of Object.entries(FORMS)) {
  t.test(`${form} gives the keys of both directions, with their times`, async (t) => {
    t.same(
      keysIn(bytes).map(({ from, to, ...key }) => key),
      KEYS,
    );
  });
}

t.test('a capture that cannot be read is refused with the cause', async (t) => {
  t.throws(() => keysIn(pcap(CALL).subarray(0, 500)), /truncated at byte 500/);
  t.throws(() => keysIn(pcapng(CALL).subarray(0, 500)), /truncated at byte 500/);
  t.throws(() => keysIn(pcap(CALL, { snap: 96 })), /10 RTP packets are truncated by the capture's snap length/);
  t.throws(() => keysIn(pcap(CALL.slice(0, 2))), /no RTP/);
  t.throws(() => keysIn(pcap(CALL, { link: [127, LINKS.raw[1]] })), /link type 127 is not supported/);
});

t.test('a damaged capture gives keys or a CaptureError, and nothing else', async (t) => {
  const damage = fc.array(fc.tuple(fc.integer({ min: 4, max: 400 }), fc.nat(255)), { maxLength: 6 });
  const property = fc.property(fc.constantFrom(...Object.values(FORMS)), damage, (file, changes) => {
    const bytes = Buffer.from(file);
    for (const [at, value] of changes) bytes[at] = value;
    try {
      return Array.isArray(keysIn(bytes));
    } catch (error) {
      return error instanceof CaptureError;
    }
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 1000 }));
});
