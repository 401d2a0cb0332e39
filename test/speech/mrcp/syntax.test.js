import fc from 'fast-check';
import t from 'tap';
import { readNlsml } from '../../../dist/speech/mrcp/channel/nlsml.js';
import { readServerUri, serverUriProblem } from '../../../dist/speech/mrcp/server-uri.js';
import { mrcpV2Reader, readMrcpV1, writeMrcpV2 } from '../../../dist/speech/mrcp/wire/message.js';
import { rtspReader, writeRtsp } from '../../../dist/speech/mrcp/wire/rtsp.js';
import { nlsml } from '../../support/mrcp-peer.js';

for (const [name, write, createReader, start] of [
  ['MRCPv2', writeMrcpV2, mrcpV2Reader, { kind: 'request', method: 'SPEAK', id: 1 }],
  ['RTSP', writeRtsp, rtspReader, { kind: 'response', status: 200, reason: 'OK' }],
]) {
  t.test(`${name} messages are found wherever the stream is cut`, async (t) => {
    const bodies = fc.array(fc.string({ unit: fc.constantFrom('\r\n', '\0', 'é', 'words'), maxLength: 40 }));
    const property = fc.property(bodies, fc.infiniteStream(fc.integer({ min: 1, max: 90 })), (texts, sizes) => {
      const messages = texts.map((body) => ({ ...start, headers: { a: 'é' }, body }));
      const [reader, found] = [createReader(), []];
      for (let rest = Buffer.concat(messages.map(write)); rest.length > 0; ) {
        const size = sizes.next().value;
        found.push(...reader.push(rest.subarray(0, size)));
        rest = rest.subarray(size);
      }
      return JSON.stringify(found) === JSON.stringify(messages);
    });
    t.doesNotThrow(() => fc.assert(property, { seed: 1 }));
  });
}

t.test('an MRCPv1 result may be in Latin-1, by its header or its declaration', async (t) => {
  for (const [parameter, body] of [
    ['; charset=ISO-8859-1', '<result>Zürich</result>'],
    ['', "<?xml version='1.0' encoding='ISO-8859-1'?><result>Zürich</result>"],
  ]) {
    const inner = `RECOGNITION-COMPLETE 1 COMPLETE MRCP/1.0\r\nContent-Type: application/x-nlsml${parameter}\r\n\r\n${body}`;
    const head = `ANNOUNCE rtsp://h RTSP/1.0\r\nContent-Type: application/mrcp\r\nContent-Length: ${inner.length}`;
    const [announce] = rtspReader().push(Buffer.from(`${head}\r\n\r\n${inner}`, 'latin1'));
    t.equal(readMrcpV1(announce.body).body, body);
  }
});

t.test('of nested inputs, only those that matched count', async (t) => {
  const garbled = '<input mode="speech"><nomatch>to York</nomatch></input>';
  const read = (inputs) =>
    readNlsml(`<result><interpretation><instance/><input>${inputs}</input></interpretation></result>`, 2).hypotheses;
  t.has(read(`${garbled}<input mode="dtmf">1 2</input>`), [{ utterance: '1 2', mode: 'dtmf' }]);
  t.same(read(garbled), []);
});

t.test('an instance is text, JSON or elements', async (t) => {
  for (const [instance, meaning] of [
    [' 007 ', '007'],
    ['{"a":[1]}', { a: [1] }],
    ['<x:a><b>1</b><b>2</b></x:a>', { a: { b: ['1', '2'] } }],
    ['<a length="2"><item index="1">y</item><item index="0">x</item></a>', { a: ['x', 'y'] }],
    ['<SWI_literal>yes please</SWI_literal><SWI_meaning>yes</SWI_meaning>', 'yes'],
    ['', undefined],
  ]) {
    t.strictSame(readNlsml(nlsml('words', { instance }), 2).hypotheses[0].interpretation, meaning);
  }
});

t.test('hypotheses come best first, without rejections', async (t) => {
  const one = (confidence, input) =>
    `<interpretation confidence="${confidence}"><input>${input}</input></interpretation>`;
  const { hypotheses } = readNlsml(`<result>${one(1, 'a')}${one(80, 'b')}${one(90, '<nomatch/>')}</result>`, 2);
  t.same(
    hypotheses.map(({ utterance, confidence }) => [utterance, confidence]),
    [
      ['b', 0.8],
      ['a', 0.01],
    ],
  );
  t.same(readNlsml(`<result>${one(0, '<noinput/>')}</result>`, 2), { hypotheses: [], noInput: true });
  t.equal(readNlsml('<result>', 2), undefined);
});

t.test('server URIs name resources, or are refused with the reason', async (t) => {
  t.equal(readServerUri('rtsp://h').urls.recognizer, 'rtsp://h:554/media/speechrecognizer');
  t.equal(readServerUri('rtsp://h:1/m/synthesizer').urls.recognizer, 'rtsp://h:1/m/recognizer');
  t.equal(readServerUri('rtsp://h:1/?recognizer=asr').urls.recognizer, 'rtsp://h:1/asr');
  t.equal(serverUriProblem('sips:mrcp@[::1]:5061'), undefined);
  const problems = {
    'http://h': /must start/,
    'sip://h': /no slashes/,
    'sip:h:99999': /port/,
    'sips:h;transport=udp': /transports/,
    'rtsp://h?a=b': /takes only/,
  };
  for (const [uri, problem] of Object.entries(problems)) t.match(serverUriProblem(uri), problem);
});
