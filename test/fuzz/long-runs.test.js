// Inputs of the kind that makes a pattern go back over its text. They are so long that such a pattern would outlast
// the test's time limit, so nothing needs to be measured.
import t from 'tap';
import { parseDuration } from '../../dist/document/duration.js';
import { dialectOf } from '../../dist/grammar/sisr/tags.js';
import { readDescription } from '../../dist/sip/sdp/description.js';
import { sessionOf } from '../../dist/speech/mrcp/wire/rtsp.js';
import { Section } from '../../dist/speech/server/signalling/sdp.js';
import { sdp } from '../support/sip-peer.js';
import { sipTest } from '../support/sip-rig.js';

const run = (unit, length = 2e6) => unit.repeat(length / unit.length);

t.test('an SDP format is looked up once, however often it is listed', async (t) => {
  const text = sdp({ formats: `${run('9 ', 1e6)}8`, lines: [run('a=rtpmap:1 a\n', 1e6)] });
  t.has(readDescription(text, 'off'), { format: { codec: 'PCMA' } });
});

t.test('the speech server refuses a media line that is all port', async (t) => {
  t.throws(() => Section.allIn(`v=0\nm=audio ${run('1')}`), /a media line is malformed/);
});

t.test('an RTSP session may be followed by a lone carriage return', async (t) => {
  t.same(sessionOf({ headers: { session: `${run('a')}\r;timeout=5` } }).timeout, 5);
});

t.test('digits or spaces with no end in sight are no time', async (t) => {
  t.same([`${run('1')}x`, `1${run(' ')}x`].map(parseDuration), [undefined, undefined]);
});

t.test("a tag format that only repeats the W3C's name is a vendor's", async (t) => {
  t.equal(dialectOf(run('w3.org/', 7e6)), 'vendor');
});

sipTest(t, 'a refusal with a long To header is acknowledged', async (t, { peer, dial }) => {
  dial();
  const tag = run('a');
  peer.respond(await peer.request('INVITE'), 486, { tag });
  t.ok((await peer.request('ACK')).header('To').endsWith(tag));
});
