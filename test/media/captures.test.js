import t from 'tap';
import { CALL, FORMS, keysInFile } from '../support/captured-call.js';
import { LINKS, pcap, pcapng } from '../support/captures.js';
import { folderOf } from '../support/groups.js';

const path = `${folderOf()}/capture`;
const keysIn = (bytes) => keysInFile(path, bytes);

const KEYS = [
  { key: '4', method: 'inband', milliseconds: 1020 },
  { key: '#', method: 'rfc4733', milliseconds: 2500 },
];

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
