import t from 'tap';
import { nlsml } from '../../support/mrcp-peer.js';
import { DIGITS, HELLO, MEDIA, mrcpTest } from '../../support/mrcp-rig.js';

const V2 = { kinds: ['v2'] };
const LOST = { fault: 'lost' };

mrcpTest(
  t,
  '100 Trying and then nothing is cancelled at the deadline',
  async (t, { peer, clock, synthesizer }) => {
    peer.on.INVITE = ({ respond }) => respond(100);
    await t.rejects(synthesizer({ timeout: 700 }), LOST);
    t.equal(clock.now(), 700);
    await clock.until(() => peer.got('CANCEL').length === 1);
  },
  V2,
);

mrcpTest(t, 'a session that is granted after we gave up is ended', async (t, { peer, clock, synthesizer, kind }) => {
  const abort = new AbortController();
  peer.on.INVITE = peer.on.SETUP = (request, usual) => {
    abort.abort();
    clock.after(100, () => usual(request));
  };
  await t.rejects(synthesizer({ signal: abort.signal }), { fault: 'request' });
  await clock.until(() => peer.got(kind === 'v1' ? 'TEARDOWN' : 'BYE').length === 1);
});

mrcpTest(
  t,
  'a dead connection loses its channels and set-ups at once, and the next gets a new one',
  async (t, rig) => {
    const { peer, clock, run, synthesizer, recognizer } = rig;
    const channels = [await synthesizer(), await recognizer()];
    const { done } = await run(channels[0].speak(HELLO));
    t.equal(peer.connections.size, 1);
    peer.on.INVITE = peer.on.SETUP = () => peer.dropConnections();
    await t.rejects(synthesizer(), LOST);
    await t.rejects(done, LOST);
    t.match(await Promise.all(channels.map(({ lost }) => lost)), [LOST, LOST]);
    t.equal(clock.now(), 0);
    peer.on = {};
    await run((await synthesizer()).speak(HELLO));
  },
  { kinds: ['v2', 'tcp', 'v1'] },
);

mrcpTest(
  t,
  'a server that will not share gets a connection a channel',
  async (t, { peer, synthesizer }) => {
    peer.shares = false;
    await synthesizer();
    await synthesizer();
    t.equal(peer.connections.size, 2);
  },
  V2,
);

mrcpTest(t, 'every state has a deadline', async (t, { peer, clock, run, synthesizer }) => {
  for (const [state, wait] of [
    [undefined, 300],
    ['PENDING', 2000],
    ['IN-PROGRESS', 2000],
  ]) {
    peer.on.SPEAK = ({ respond }) => state && respond(200, state);
    const [channel, start] = [await synthesizer({ timeout: 300 }), clock.now()];
    await t.rejects(run(channel.speak({ ...HELLO, limit: 2000 }).then(({ done }) => done)), LOST);
    t.equal(clock.now() - start, wait);
  }
  const { done } = await run((await synthesizer()).speak(HELLO));
  peer.frozen = true;
  await t.rejects(run(done), { ...LOST, message: /GET-PARAMS got no response/ });
});

mrcpTest(t, 'closing does not wait for a dead server', async (t, { peer, clock, run, synthesizer }) => {
  const channel = await synthesizer();
  const { done } = await run(channel.speak(HELLO));
  peer.frozen = true;
  channel.close();
  t.equal(await done, 'stopped');
  await clock.advance(1001);
  t.equal(peer.connections.size, 0);
});

mrcpTest(
  t,
  'a reply is read byte by byte, or with others in one piece',
  async (t, { peer, run, synthesizer }) => {
    const channel = await synthesizer();
    for (const cut of [(text) => [...text], (text) => [text]]) {
      peer.on.SPEAK = ({ frame, write, id }) => {
        const text = frame(`${id} 200 IN-PROGRESS`, []) + frame(`SPEAK-COMPLETE ${id} COMPLETE`, []);
        for (const piece of cut(text.replace(/ 0+/, (zeros) => ' '.repeat(zeros.length)))) write(piece);
      };
      t.equal(await run((await run(channel.speak(HELLO))).done), 'spoken');
    }
  },
  V2,
);

mrcpTest(t, 'a garbled or oversized reply drops the connection', async (t, { peer, clock, run, synthesizer, kind }) => {
  const start = kind === 'v1' ? 'RTSP/1.0 200 OK' : 'MRCP/2.0 50 1 200 COMPLETE';
  for (const reply of [
    'secret\r\n',
    `${start}\r\nContent-Length: 1048577\r\n\r\n`,
    `${start}\r\n${'x'.repeat(70_000)}`,
  ]) {
    peer.on.SPEAK = ({ write }) => write(reply);
    await t.rejects(run((await synthesizer()).speak(HELLO)), { ...LOST, message: /^(?!.*secret).*garbled/ });
    await clock.advance(1);
    t.equal(peer.connections.size, 0);
  }
});

mrcpTest(t, 'causes become outcomes or faults', async (t, { peer, run, recognizer, synthesizer, kind }) => {
  const endOf = async (starting, cause, body) => {
    const { done } = await run(starting);
    peer.requests.at(-1).complete(`${String(cause).padStart(3, '0')} words`, body);
    return run(
      done.then(
        (result) => result.outcome ?? result,
        ({ fault }) => fault,
      ),
    );
  };
  const [speaker, listener, spoken, heard] = [await synthesizer(), await recognizer(), [], []];
  for (let cause = 0; cause < 9; cause++) spoken.push(await endOf(speaker.speak(HELLO), cause));
  for (let cause = 1; cause < 17; cause++) heard.push(await endOf(listener.recognize(DIGITS), cause));
  t.equal(spoken.join(' '), 'spoken stopped request request refused request request stopped refused');
  t.equal(heard.slice(0, 8).join(' '), 'nomatch noinput maxspeech request request refused nomatch maxspeech');
  t.equal(heard.slice(8).join(' '), 'request request stopped request nomatch maxspeech maxspeech refused');
  t.equal(await endOf(listener.recognize(DIGITS), 8, nlsml('a')), kind === 'v1' ? 'maxspeech' : 'match');
  t.equal(await endOf(listener.recognize(DIGITS), 0), 'lost', 'success without a result');
});

mrcpTest(t, 'statuses become faults', async (t, { peer, run, recognizer }) => {
  const faults = { request: [402, 403, 404, 406, 408, 409, 504], refused: [401, 407, 421, 501, 502], lost: [405, 410] };
  for (const [fault, statuses] of Object.entries(faults)) {
    for (const status of statuses) {
      peer.on.RECOGNIZE = ({ respond }) => respond(status);
      await t.rejects(run((await recognizer()).recognize(DIGITS)), { fault }, String(status));
    }
  }
  peer.on['DEFINE-GRAMMAR'] = ({ respond }) => respond(407, 'COMPLETE', ['Completion-Cause: 005 gram-comp-failure']);
  const defining = (await recognizer()).defineGrammar({ id: 'a', mediaType: 'application/srgs', text: 'x' });
  await t.rejects(run(defining), { fault: 'request', completionCause: 'grammar-compilation-failure' });
});

mrcpTest(
  t,
  'confidence in either scale, vendor children and a trailing NUL',
  async (t, { peer, run, recognizer, kind }) => {
    const channel = await recognizer();
    const instance = '<SWI_meaning>{city:BOS}</SWI_meaning><city>BOS</city>';
    for (const [written, confidence] of [
      ['0.97', 0.97],
      ['97', 0.97],
      ['1.0', 1],
      ['1', kind === 'v1' ? 0.01 : 1],
    ]) {
      const raw = `${nlsml('boston', { confidence: written, instance })}\0`;
      const { done } = await run(channel.recognize(DIGITS));
      peer.requests.at(-1).complete('000 success', raw);
      const hypothesis = {
        utterance: 'boston',
        mode: 'voice',
        confidence,
        interpretation: { city: 'BOS' },
        grammar: undefined,
      };
      t.strictSame(await run(done), { outcome: 'match', hypotheses: [hypothesis], raw });
    }
  },
);

mrcpTest(t, 'a probe tells life from refusal and from silence', async (t, { peer, client, uri, run }) => {
  peer.on.OPTIONS = ({ respond }) => respond(501);
  await run(client.probe(uri, {}));
  peer.on.OPTIONS = peer.on.INVITE = peer.on.SETUP = ({ respond }) => respond(503);
  await t.rejects(run(client.probe(uri, {})), { fault: 'refused' });
  await t.rejects(run(client.openRecognizer(uri, { media: MEDIA })), { fault: 'refused' });
  peer.frozen = true;
  await t.rejects(run(client.probe(uri, {})), LOST);
});
