// MRCPv2, and RTSP with the MRCPv1 that it carries.
import assert from 'node:assert/strict';
import { mediaTypeOf, WireError } from '../../../dist/speech/mrcp/wire/envelope.js';
import { mrcpV2Reader, readMrcpV1 } from '../../../dist/speech/mrcp/wire/message.js';
import { rtspReader, sessionOf } from '../../../dist/speech/mrcp/wire/rtsp.js';
import { fromV1 } from '../../../dist/speech/mrcp/wire/translation.js';
import { readVendorParameters } from '../../../dist/speech/mrcp/wire/vendor-parameters.js';
import { mrcpV2, nlsml, withBody } from '../../support/mrcp-peer.js';
import { sdp } from '../../support/sip-peer.js';
import { mutantsOf, mutateText } from '../mutate.js';
import { assertBounded, chunksOf, refusingWith } from '../oracle.js';

const MAX_BYTES = 128 * 1024;
const MESSAGES = [
  ['SPEAK 1', ['Channel-Identifier: s1@speechsynth', 'Content-Type: text/plain; charset=ISO-8859-1'], 'Zürich'],
  ['SET-PARAMS 2', ['Vendor-Specific-Parameters: a=1;b="x;y"', 'Confidence-Threshold:\r\n 50']],
  ['3 200 IN-PROGRESS', ['Active-Request-Id-List: 1,2', 'Active-Request-Id-List: 3']],
  [
    'RECOGNITION-COMPLETE 3 COMPLETE',
    ['Completion-Cause: 000 success', 'Content-Type: application/x-nlsml'],
    `<?xml version="1.0" encoding="ISO-8859-1"?>${nlsml('yes')}`,
  ],
];
const V2 = MESSAGES.map((parts) => mrcpV2(...parts));
const V1 = MESSAGES.map(([start, headers, body]) =>
  withBody([/^\d/.test(start) ? `MRCP/1.0 ${start}` : `${start} MRCP/1.0`, ...headers], body),
);
const RTSP = [
  withBody(['SETUP rtsp://h/media/speechsynthesizer RTSP/1.0', 'CSeq: 1', 'Transport: RTP/AVP;unicast'], sdp()),
  withBody(['RTSP/1.0 200 OK', 'CSeq: 1', 'Session: s1; timeout=60']),
  ...V1.map((inner) => withBody(['ANNOUNCE rtsp://h RTSP/1.0', 'CSeq: 2', 'Content-Type: application/mrcp'], inner)),
];

/** Up to the first fault. */
function messagesIn(reader, chunks) {
  const messages = [];
  refusingWith(WireError, () => {
    for (const chunk of chunks) for (const message of reader.push(chunk)) messages.push(message);
  });
  return messages;
}

function readStream(createReader, input) {
  const messages = messagesIn(createReader(), [input]);
  assert.deepEqual(messagesIn(createReader(), chunksOf(input)), messages, 'where the stream is cut matters');
  return messages;
}

function meaningOf(message) {
  return [message, mediaTypeOf(message), readVendorParameters(message.headers['vendor-specific-parameters'] ?? '')];
}

const readV1 = (text) => refusingWith(WireError, () => meaningOf(fromV1(readMrcpV1(text))));

export const mrcp = {
  name: 'mrcp',
  count: 1000,
  // MRCPv1 is here without its RTSP, whose length would cut off most of the damage.
  generate: mutantsOf([...V2, V2.join(''), ...V1], mutateText, MAX_BYTES),
  open: () => ({
    feed: (input) => assertBounded([readStream(mrcpV2Reader, input).map(meaningOf), readV1(String(input))], input),
  }),
};

export const rtsp = {
  name: 'rtsp',
  count: 1000,
  generate: mutantsOf([...RTSP, RTSP.join('')], mutateText, MAX_BYTES),
  open: () => ({
    feed(input) {
      const read = readStream(rtspReader, input).map((message) => [message, sessionOf(message), readV1(message.body)]);
      assertBounded(read, input);
    },
  }),
};
