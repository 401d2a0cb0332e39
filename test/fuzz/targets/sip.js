// SIP's framing and parser, and all that reads a header afterwards.
import assert from 'node:assert/strict';
import { parametersOf } from '../../../dist/call/request-uri.js';
import { Challenges } from '../../../dist/sip/message/digest.js';
import { readFrame } from '../../../dist/sip/message/frame.js';
import { describeReason, headersOf } from '../../../dist/sip/message/headers.js';
import { readInfoKey } from '../../../dist/sip/message/info-keys.js';
import { parseMessage } from '../../../dist/sip/message/parser.js';
import { redirectionsIn } from '../../../dist/sip/message/redirections.js';
import { FORBIDDEN, statelessResponse } from '../../../dist/sip/message/stateless-response.js';
import { SyntaxFault } from '../../../dist/sip/message/syntax.js';
import { Framer } from '../../../dist/sip/transport/framer.js';
import { mutantsOf, mutateText } from '../mutate.js';
import { assertBounded, chunksOf, refusingWith } from '../oracle.js';
import { filled, MAX_DATAGRAM, REQUESTS, RESPONSES } from './sip-samples.js';

const VALUES = {
  VIA: 'SIP/2.0/UDP a.test:5060;branch=z9hG4bK1;rport, SIP/2.0/TCP [::1];received=::1',
  FROM: '"Caller" <sip:caller@a.test>;tag=1',
  TO: 'sip:1000@b.test',
  ID: 'call',
  HOST: 'a.test:5060',
  CSEQ: '1 INVITE',
};
const SAMPLES = [...REQUESTS, ...RESPONSES].map((text) => filled(text, VALUES));

function meaningOf(message) {
  const headers = headersOf(message);
  const challenges = new Challenges({ username: 'user', password: 'secret' });
  return {
    headers,
    redirections: redirectionsIn(headers),
    reason: describeReason(message),
    key: readInfoKey(message.body),
    parameters: parametersOf(String(message.target)),
    answers: challenges.take(message) && challenges.answers({ method: 'INVITE', uri: 'sip:a' }),
  };
}

/** Up to the first that ends the connection. */
function framesIn(chunks) {
  const [framer, frames] = [new Framer(), []];
  for (const chunk of chunks) {
    for (const { type, frame } of framer.push(chunk)) {
      if (type === 'message') frames.push(frame);
      else if (type !== 'ping') return frames;
    }
  }
  return frames;
}

function feed(input) {
  assert.deepEqual(framesIn(chunksOf(input)), framesIn([input]), 'where the stream is cut matters');
  const frame = readFrame(input);
  const refusal = statelessResponse(frame, FORBIDDEN).toString();
  assert.ok(!/\r(?!\n)|(?<!\r)\n|\r\n\r\n./s.test(refusal), 'a response has a stray line break');
  assertBounded(refusal, input);
  const message = refusingWith(SyntaxFault, () => parseMessage(frame));
  if (message) assertBounded(meaningOf(message), input);
}

export const sip = {
  name: 'sip',
  count: 1000,
  generate: mutantsOf(SAMPLES, mutateText, MAX_DATAGRAM),
  open: () => ({ feed }),
};
