import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import t from 'tap';
import { MrcpClient } from 'tipring/mrcp';
import { systemNetwork } from '../../../dist/runtime/network.js';
import { speakToSamples } from '../../../dist/speech/mrcp/samples.js';
import { authority, NEEDS_OPENSSL } from '../../support/certificates.js';
import { virtualEngine } from '../../support/engines.js';
import { captureLog } from '../../support/log.js';
import { MrcpPeer, nlsml } from '../../support/mrcp-peer.js';
import { HELLO, MEDIA, mrcpTest } from '../../support/mrcp-rig.js';

function clientFor(t, uri, options) {
  const client = new MrcpClient(uri, options);
  t.teardown(() => client.close());
  return client;
}

/** 20 ms of RTP in the loudest code of µ-law, which stands for 32,124. */
function loudPacket(number) {
  const header = Buffer.from([0x80, 0, 0, number, 0, 0, 0, 0, 0, 0, 0, 1]);
  header.writeUInt32BE(160 * number, 4);
  return Buffer.concat([header, Buffer.alloc(160, 0x80)]);
}

t.test('TLS checks the authority and the fingerprint', NEEDS_OPENSSL, async (t) => {
  const { certificate, issue } = await authority(t.testdir());
  const files = await issue('server', 'IP:127.0.0.1');
  const [ca, cert, key] = [certificate, files.certificate, files.key].map((file) => readFileSync(file));
  const peer = await MrcpPeer.start(systemNetwork, { tls: () => createSecureContext({ cert, key }) });
  const open = (options) => clientFor(t, peer.uris.tcp, options).openSynthesizer(MEDIA.address);
  const fingerprint = (pem) => [`a=fingerprint:SHA-256 ${new X509Certificate(pem).fingerprint256}`];
  t.teardown(() => peer.kill());
  await t.rejects(open({}), { fault: 'lost', message: /not trusted/ });
  for (const attributes of [[], fingerprint(cert)]) {
    peer.controlAttributes = attributes;
    await t.resolves((await open({ ca })).speak(HELLO));
  }
  peer.controlAttributes = fingerprint(ca);
  await t.rejects(open({ ca }), { fault: 'lost', message: /fingerprint/ });
});

t.test('samples reach the recognizer, and its result comes back', async (t) => {
  const peer = await MrcpPeer.start(systemNetwork);
  const rtp = await systemNetwork.bind({ ip: '127.0.0.1', port: 0 }, (packet) => {
    // 0x80 is the loudest code of µ-law.
    if (packet.at(-1) === 0x80 && packet.length === 172) peer.got('RECOGNIZE')[0].complete('000 success', nlsml('yes'));
  });
  t.teardown(() => [peer.kill(), rtp.close()]);
  peer.rtpPort = rtp.address.port;
  const result = await clientFor(t, peer.uris.v1).recognize(new Int16Array(800).fill(32_767), '<grammar/>');
  t.match(result, { outcome: 'match', hypotheses: [{ utterance: 'yes' }] });
  t.equal(peer.got('DEFINE-GRAMMAR')[0].body, '<grammar/>');
  t.same(['No-Input-Timeout', 'Recognition-Timeout'].map(peer.got('RECOGNIZE')[0].header), ['1400', '10400']);
});

t.test('speech comes back as samples, with its marks, unless it is refused or cancelled', async (t) => {
  const peer = await MrcpPeer.start(systemNetwork);
  const rtp = await systemNetwork.bind({ ip: '127.0.0.1', port: 0 }, () => {});
  t.teardown(() => [peer.kill(), rtp.close()]);
  peer.rtpPort = rtp.address.port;
  const [client, marks] = [clientFor(t, peer.uris.v2), []];
  peer.on.SPEAK = ({ respond, event, complete, session }) => {
    respond(200, 'IN-PROGRESS');
    rtp.send(loudPacket(0), session.media);
    event('SPEECH-MARKER', ['Speech-Marker: timestamp=1;here']);
    complete('000 normal');
  };
  const samples = await client.speak('<speak/>', { format: 'ssml', onMark: (name) => marks.push(name) });
  t.same([Math.max(...samples), marks], [32_124, ['here']]);

  peer.on.SPEAK = ({ respond }) => respond(407, 'COMPLETE', ['Completion-Cause: 002 parse-failure']);
  await t.rejects(client.speak('<', { format: 'ssml' }), { fault: 'request', completionCause: 'parse-failure' });
  const abort = new AbortController();
  peer.on.SPEAK = () => abort.abort();
  await t.rejects(client.speak('Hello', { signal: abort.signal }), { name: 'AbortError' });
  await client.close();
  t.equal(peer.got('BYE').length, 3);
});

mrcpTest(
  t,
  'speech is whole, with the packets that trail its end and without the wait before it',
  async (t, { peer, clock, network, run, synthesizer }) => {
    const engine = virtualEngine({ clock, network, log: captureLog().log });
    const [media, rtp] = [
      engine.createChannel(),
      await network.bind({ ip: '127.0.0.1', port: peer.rtpPort }, () => {}),
    ];
    peer.on.SPEAK = ({ respond, complete, session }) => {
      respond(200, 'IN-PROGRESS');
      for (let number = 0; number < 10; number++)
        clock.after(500 + 20 * number, () => rtp.send(loudPacket(number), session.media));
      clock.after(650, () => complete('000 normal'));
    };
    const samples = await run(speakToSamples(await synthesizer({ media }), media, HELLO, clock));
    // The jitter buffer fades in over 4 ms, and conceals the end for up to 80 ms.
    t.equal(Math.round(samples.filter((sample) => sample === 32_124).length / 160), 10);
    t.ok(samples.length <= 8 * (200 + 80), `${samples.length} samples`);
    rtp.close();
    await run(engine.close());
  },
  { kinds: ['v2'] },
);
