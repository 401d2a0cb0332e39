import { readdirSync, readFileSync } from 'node:fs';
import t from 'tap';
import { mrcpV2Reader, readMrcpV1 } from '../../../dist/speech/mrcp/wire/message.js';
import { rtspReader } from '../../../dist/speech/mrcp/wire/rtsp.js';
import { readMessages } from '../../support/mrcp-peer.js';
import { DIGITS, HELLO, mrcpTest } from '../../support/mrcp-rig.js';
import { CORPUS, NEEDS_CORPUS } from '../../support/processes.js';

t.test("each of UniMRCP's messages parses", NEEDS_CORPUS, async (t) => {
  const readers = {
    // The first line is a note for UniMRCP's own tests.
    'mrcptest/v1': (text) =>
      text
        .replace(/^\/\/.*\r\n/, '')
        .split(/(?<=\r\n\r\n)(?=[A-Z-]+ \d+ MRCP)/)
        .map(readMrcpV1),
    'mrcptest/v2': (text) => [...mrcpV2Reader().push(Buffer.from(text))],
    'rtsptest/msg': (text) => [...rtspReader().push(Buffer.from(text))],
  };
  for (const [folder, read] of Object.entries(readers)) {
    const path = `${CORPUS}/mrcp/unimrcp-messages/${folder}`;
    for (const file of readdirSync(path)) {
      const text = readFileSync(`${path}/${file}`, 'utf8');
      const messages = read(text);
      t.equal(messages.length, text.match(folder.startsWith('rtsp') ? /RTSP\/1/g : /MRCP\/\d/g).length, file);
      t.ok(text.endsWith(messages.at(-1).body), `${file} has its body`);
    }
  }
});

/** For each of the client's messages, its method and what the server sent next. */
function turnsIn(kind) {
  const turns = [];
  const trace = readFileSync(`${CORPUS}/mrcp/traces/mrcp-${kind}.trace`, 'latin1');
  for (const { 0: line, 1: side, 2: length, index } of trace.matchAll(/^### \S+ (.)->.* (\d+) bytes\n/gm)) {
    const text = trace.slice(index + line.length).slice(0, Number(length));
    if (side === 'C') turns.push({ method: methodOf(text), replies: [] });
    else turns.at(-1).replies.push(text);
  }
  return turns;
}

const methodOf = (text) => /^(?:MRCP\S+ \d+ )?(\S+)/.exec(text)[1];

mrcpTest(
  t,
  "the client completes against UniMRCP's side of a trace",
  async (t, rig) => {
    const { kind, network, clock, run, synthesizer, recognizer } = rig;
    const turns = turnsIn(kind);
    const replay = (text, write) => {
      const { method, replies } = turns.shift();
      t.equal(methodOf(text), method);
      const ours = (line, name) => new RegExp(`^${name}: .*`, 'm').exec(text)?.[0] ?? line;
      for (const reply of replies) write(Buffer.from(reply.replace(/^(Via|From|Call-ID|CSeq): .*/gm, ours)));
    };
    // These are the trace's addresses, in memory.
    const ip = '127.0.0.1';
    const udp = await network.bind({ ip, port: 8060 }, (bytes, from) =>
      replay(String(bytes), (reply) => udp.send(reply, from)),
    );
    for (const port of [1544, 1554]) {
      await network.streams.listen({ ip, port }, (stream) =>
        readMessages(stream, ({ text }) => replay(text, stream.write)),
      );
    }
    const uri = kind === 'v1' ? `rtsp://${ip}:1554` : `sip:${ip}:8060`;
    const finish = async (channel, starting) => {
      const outcome = await run((await run(starting)).done);
      channel.close();
      await clock.advance(10);
      return outcome;
    };
    const speaker = await synthesizer({}, uri);
    t.equal(await finish(speaker, speaker.speak(HELLO)), 'spoken');
    const listener = await recognizer({}, uri);
    const grammar = await run(
      listener.defineGrammar({ id: 'g', mediaType: 'application/srgs+xml', text: '<grammar/>' }),
    );
    const { hypotheses } = await finish(listener, listener.recognize({ grammars: [{ uri: grammar }] }));
    t.match(hypotheses, [{ utterance: 'one', interpretation: 'one', confidence: 0.97 }]);
    const keys = await recognizer({}, uri);
    t.equal((await finish(keys, keys.recognize(DIGITS))).outcome, 'noinput');
    t.same(turns, []);
    udp.close();
  },
  NEEDS_CORPUS,
);
