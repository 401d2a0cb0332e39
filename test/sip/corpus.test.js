import { readFileSync } from 'node:fs';
import t from 'tap';
import { readFrame } from '../../dist/sip/message/frame.js';
import { parseMessage } from '../../dist/sip/message/parser.js';
import { Framer } from '../../dist/sip/transport/framer.js';
import { CORPUS, NEEDS_CORPUS } from '../support/processes.js';

function messages() {
  const [, ...rows] = readFileSync(`${CORPUS}/sip/messages/INDEX.tsv`, 'utf8').split('\n').filter(Boolean);
  return rows.map((row) => {
    const [file, , kind, agent, bodyBytes, length] = row.split('\t');
    return {
      file,
      kind,
      agent,
      bodyBytes: Number(bodyBytes),
      length,
      bytes: readFileSync(`${CORPUS}/sip/messages/${file}`),
    };
  });
}

t.test('every captured message parses to its row', NEEDS_CORPUS, async (t) => {
  for (const { file, bytes, kind, agent, bodyBytes, length } of messages()) {
    const frame = readFrame(bytes);
    const message = parseMessage(frame);
    const found = {
      kind: String(message.statusCode ?? message.method),
      agent: message.getHeader('User-Agent') ?? message.getHeader('Server') ?? '',
      bodyBytes: frame.rest.length,
      length: message.getHeader('Content-Length') ?? '',
    };
    // White space at the end of a line is no part of the value (RFC 3261 §7.3.1).
    t.same(found, { kind, agent: agent.trimEnd(), bodyBytes, length }, file);
  }
});

t.test('the same messages are found in a stream, wherever it is cut', NEEDS_CORPUS, async (t) => {
  const whole = messages().filter(({ length, bodyBytes }) => length === String(bodyBytes));
  const stream = Buffer.concat(whole.flatMap(({ bytes }, index) => [bytes, Buffer.from(index % 5 ? '' : '\r\n')]));
  const summary = ({ startLine, rest }) => `${startLine} ${rest}`;
  for (const size of [1, 2, 3, 7, 536, 1460, stream.length]) {
    const framer = new Framer();
    const found = [];
    for (let at = 0; at < stream.length; at += size) found.push(...framer.push(stream.subarray(at, at + size)));
    t.same(
      found.map(({ frame }) => summary(frame)),
      whole.map(({ bytes }) => summary(readFrame(bytes))),
      `in reads of ${size} bytes`,
    );
  }
});
