import t from 'tap';
import { nlsml } from '../../support/mrcp-peer.js';
import { DIGITS, HELLO, mrcpTest } from '../../support/mrcp-rig.js';

mrcpTest(t, 'speech has marks, pauses, barge-in and stop', async (t, { peer, run, synthesizer, kind }) => {
  const [channel, marks] = [await synthesizer(), []];
  const first = await run(channel.speak({ format: 'ssml', content: '<speak/>', onMark: (name) => marks.push(name) }));
  const second = await run(channel.speak(HELLO));
  const [speak] = peer.requests;
  t.equal(speak.header('Content-Type'), kind === 'v1' ? 'application/synthesis+ssml' : 'application/ssml+xml');
  for (const mark of kind === 'v1' ? ['a'] : ['timestamp=1', 'timestamp=2;a'])
    speak.event('SPEECH-MARKER', [`Speech-Marker: ${mark}`]);
  peer.on['BARGE-IN-OCCURRED'] = ({ respond }) => respond(200, 'COMPLETE', [`Active-Request-Id-List: ${speak.id}`]);
  await run(Promise.all([channel.pause(), channel.resume(), channel.bargeIn()]));
  t.same([await first.done, marks, await Promise.race([second.done, 'going'])], ['stopped', ['a'], 'going']);
  await run(channel.stop());
  t.equal(await second.done, 'stopped');
  t.equal(peer.requests.map(({ method }) => method).join(' '), 'SPEAK SPEAK PAUSE RESUME BARGE-IN-OCCURRED STOP');
});

mrcpTest(t, 'parameters are translated, and stay text', async (t, { peer, run, recognizer, kind }) => {
  const channel = await recognizer();
  const parameters = { 'Confidence-Threshold': 0.5, 'logging-tag': 'a\r\nEvil: 1' };
  await run(channel.setParameters({ parameters, vendorParameters: { x: 'a;"b\n', y: '1' } }));
  const [{ header }] = peer.requests;
  const threshold = kind === 'v1' ? '50' : '0.5';
  t.same(['Confidence-Threshold', 'Evil', 'Vendor-Specific-Parameters'].map(header), [
    threshold,
    undefined,
    'x="a;\\"b ";y=1',
  ]);
  peer.on['GET-PARAMS'] = ({ respond }) =>
    respond(200, 'COMPLETE', [`Confidence-Threshold:${threshold}`, 'Vendor-Specific-Parameters:x="a;b"']);
  t.match(await run(channel.getParameters(['confidence-threshold'], ['x'])), {
    'confidence-threshold': '0.5',
    x: 'a;b',
  });
  for (const name of ['a\r\nb', 'Content-Length'])
    await t.rejects(channel.setParameters({ parameters: { [name]: 1 } }), { fault: 'request' });
  await run(channel.startInputTimers());
  t.equal(peer.requests.at(-1).method, kind === 'v1' ? 'RECOGNITION-START-TIMERS' : 'START-INPUT-TIMERS');
});

mrcpTest(t, 'a body has its version’s type, and declares the encoding that it is sent in', async (t, rig) => {
  const { peer, run, recognizer, synthesizer, kind } = rig;
  const text = '#ABNF 1.0 ISO-8859-1;\n$a = café;';
  await run((await recognizer()).defineGrammar({ id: 'a', mediaType: 'application/srgs', text }));
  const content = '<?xml version="1.0" encoding="ISO-8859-1"?><speak>café</speak>';
  await run((await synthesizer()).speak({ format: 'ssml', content }));
  t.equal(peer.requests[0].header('Content-Type'), kind === 'v1' ? 'application/grammar' : 'application/srgs');
  t.same(
    peer.requests.map(({ body }) => body),
    ['#ABNF 1.0 UTF-8;\n$a = café;', '<?xml version="1.0" encoding="UTF-8"?><speak>café</speak>'],
  );
});

mrcpTest(t, 'only a match ends a hotword request', async (t, { peer, clock, run, recognizer, kind }) => {
  const grammars = [{ uri: 'session:a', weight: 0.5 }, { uri: 'http://b/\r\nc' }];
  const { done } = await run((await recognizer()).recognize({ grammars, hotword: true }));
  const [{ header, body, complete }] = peer.requests;
  t.equal(
    body,
    kind === 'v1' ? 'session:a\r\nhttp://b/%0D%0Ac' : '<session:a>;weight="0.5"\r\n<http://b/%0D%0Ac>;weight="1"\r\n',
  );
  if (kind === 'v1') complete('001 no-match');
  else t.equal(header('Recognition-Mode'), 'hotword');
  await clock.advance(1);
  peer.requests.at(-1).complete('000 success', nlsml('operator'));
  t.equal((await run(done)).outcome, 'match');
});

for (const [name, headers] of [
  ['UPDATE', ['Allow: UPDATE']],
  ['INVITE', []],
]) {
  mrcpTest(
    t,
    `a session is refreshed by ${name} for an hour`,
    async (t, { peer, clock, run, recognizer }) => {
      peer.sipHeaders = ['Session-Expires: 600;refresher=uac', ...headers];
      const channel = await recognizer();
      await clock.advance(3_600_001);
      t.equal(peer.got(name).filter(({ header }) => /tag=/.test(header('To'))).length, 12);
      await run(channel.recognize(DIGITS));
    },
    { kinds: ['v2'] },
  );
}

mrcpTest(
  t,
  "the server's refreshes are answered, but it may not move the audio",
  async (t, { peer, clock, recognizer }) => {
    await recognizer();
    const [{ send, sdp }] = peer.sessions;
    for (const request of [
      ['UPDATE'],
      ['OPTIONS'],
      ['INVITE', sdp],
      ['ACK'],
      ['UPDATE', sdp.replace('30000', '30002')],
    ]) {
      send(...request);
      await clock.advance(10);
    }
    t.same(
      peer.responses.map(({ words }) => words[1]).filter((status) => status !== '100'),
      ['200', '200', '200', '488'],
    );
  },
  { kinds: ['v2'] },
);

mrcpTest(
  t,
  'an RTSP session is kept alive within its timeout',
  async (t, { peer, clock, recognizer }) => {
    peer.sessionParameters = ';timeout=20';
    await recognizer();
    await clock.advance(3_600_001);
    t.equal(peer.got('GET-PARAMS').length, 360);
  },
  { kinds: ['v1'] },
);

mrcpTest(t, 'a server that ends the session is lost', async (t, { peer, run, recognizer }) => {
  const { lost } = await recognizer();
  peer.sessions[0].end();
  t.match(await run(lost), { fault: 'lost', message: /ended the session/ });
});

mrcpTest(t, 'a host name is looked up, and nothing is bound before', async (t, { network, uri, recognizer }) => {
  t.equal(network.openSockets, 1, "only the peer's");
  network.zone['asr.test'] = ['127.0.0.1'];
  t.match((await recognizer({}, uri.replace('127.0.0.1', 'asr.test'))).stream, {
    remote: { port: 30_000 },
    sending: true,
  });
  await t.rejects(recognizer({}, uri.replace('127.0.0.1', 'none.test')), { fault: 'lost', message: /no address/ });
});
