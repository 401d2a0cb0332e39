import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import t from 'tap';
import { MrcpClient } from 'tipring/mrcp';
import { systemNetwork } from '../../../dist/runtime/network.js';
import { authority, NEEDS_OPENSSL } from '../../support/certificates.js';
import { MrcpPeer, nlsml } from '../../support/mrcp-peer.js';
import { HELLO, MEDIA } from '../../support/mrcp-rig.js';

function clientFor(t, uri, options) {
  const client = new MrcpClient(uri, options);
  t.teardown(() => client.close());
  return client;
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
});
