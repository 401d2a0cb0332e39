import t from 'tap';
import { authority, NEEDS_OPENSSL } from '../support/certificates.js';
import { dnsmasq, NEEDS_DNSMASQ } from '../support/dnsmasq.js';
import { ACCOUNT, kamailio, NEEDS_KAMAILIO } from '../support/kamailio.js';
import { NEEDS_SIPP, succeeds } from '../support/sipp.js';
import { sippCallee, toneGateway, tonesIn } from '../support/tone-gateway.js';

const NEEDS = { skip: NEEDS_KAMAILIO.skip || NEEDS_SIPP.skip || NEEDS_OPENSSL.skip || NEEDS_DNSMASQ.skip };

t.jobs = 3;

/** The gateway calls SIPp through Kamailio, which DNS names as the TLS server of carrier.test. */
async function callOverTls(t, { name = 'carrier.test', trusted = true, settings }) {
  const folder = t.testdir();
  const [issuer, other] = await Promise.all([authority(folder), authority(folder, 'other')]);
  const callee = await sippCallee(t, folder);
  const proxy = await kamailio(t, folder, { numbers: callee.port, tls: await issuer.issue('proxy', `DNS:${name}`) });
  const dns = await dnsmasq(t, {
    hosts: ['edge.test'],
    services: [{ name: '_sips._tcp.carrier.test', target: 'edge.test', port: proxy.tlsPort }],
  });
  const gateway = await toneGateway(t, folder, {
    sip: { dnsServers: dns.address, tls: { authorities: (trusted ? issuer : other).certificate } },
    trunks: { carrier: { targets: 'sip:carrier.test;transport=tls', ...ACCOUNT, ...settings } },
  });
  await gateway.placeCall();
  return { gateway, proxy, callee };
}

const ACCEPTED = {
  'from an authority in sip.tls.authorities': {},
  'that is wrong in every way, with verifyCertificate off': {
    name: 'other.test',
    trusted: false,
    settings: { verifyCertificate: false },
  },
};

for (const [certificate, setup] of Object.entries(ACCEPTED)) {
  t.test(`calls through a server with a certificate ${certificate}`, { ...NEEDS }, async (t) => {
    const { proxy, callee } = await callOverTls(t, setup);
    await succeeds(t, callee);
    t.same(tonesIn(callee.ear.heard), ['hello']);
    const handled = await proxy.handled();
    const [connection] = /tls:\d+/.exec(handled[0]);
    const handling = ['challenged INVITE', 'routed INVITE', 'routed ACK', 'routed BYE'];
    t.same(
      handled,
      handling.map((step) => `${step} from ${connection}`),
      'one connection carries the whole call',
    );
  });
}

const REFUSED = {
  // RFC 5922 §4: the name that counts is the one that was asked for, since DNS may have been forged.
  'names only the SRV target': [
    { name: 'edge.test' },
    /certificate is not trusted .*carrier\.test.* not in the cert.*edge\.test/,
  ],
  'is from an unknown authority': [{ trusted: false }, /certificate is not trusted .*unable to verify/],
};

for (const [fault, [setup, reason]] of Object.entries(REFUSED)) {
  t.test(`refuses a server whose certificate ${fault}, and logs why`, { ...NEEDS }, async (t) => {
    const { gateway, proxy } = await callOverTls(t, setup);
    t.match(await gateway.logged(/not placed/), { msg: reason });
    t.match(await gateway.logged(/.* is down/), { level: 'warn', trunk: 'carrier', msg: reason });
    await proxy.stop();
    t.notMatch(proxy.stderr, /INVITE/, 'the call was never sent');
  });
}
