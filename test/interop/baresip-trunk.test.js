import t from 'tap';
import { silence } from '../support/audio.js';
import { baresip, NEEDS_BARESIP } from '../support/baresip.js';
import { authority, NEEDS_OPENSSL } from '../support/certificates.js';
import { ENGINES } from '../support/engines.js';
import { NEEDS_SIPP, succeeds } from '../support/sipp.js';
import { sippCallee, toneGateway, tonesIn } from '../support/tone-gateway.js';

const QUIET = silence(60_000);
/** It sends its first RTCP 5 s into a call. */
const PACKETS_BEFORE_REPORT = 300;
const SKIP_TRANSFER = NEEDS_BARESIP.skip || NEEDS_SIPP.skip;
const SKIP_TLS = NEEDS_BARESIP.skip || NEEDS_OPENSSL.skip;

t.jobs = 4;

/** Has baresip call the number `keys` over TLS, on a trunk that requires SRTP. */
async function secureCall(t, { engine = 'wasm', mediaenc = ';mediaenc=srtp-mand' }) {
  const folder = t.testdir();
  const issuer = await authority(folder);
  const tls = { port: 0, ...(await issuer.issue('gateway', 'IP:127.0.0.1')) };
  const trunks = { phones: { allow: '127.0.0.1', srtp: 'required' } };
  const account = `<sip:caller@127.0.0.1;transport=tls>;regint=0${mediaenc}`;
  const [gateway, phone] = await Promise.all([
    toneGateway(t, folder, { sip: { tls }, trunks }, ['--engine', engine, '--log-level=debug']),
    baresip(t, folder, { speech: QUIET, account, config: ['sip_cafile authority.crt'] }),
  ]);
  phone.command(`dial sip:keys@127.0.0.1:${gateway.portFor('TLS')}`);
  return { gateway, phone };
}

async function press({ gateway, phone }, keys) {
  // Audio flows before the dialog starts, and until then nothing listens for keys.
  await gateway.printed(/dialog\.started/);
  for (const [index, key] of [...keys].entries()) {
    phone.command(`sndcode ${key}`);
    await gateway.printed(new RegExp(`(a key came by rfc4733[^]*){${index + 1}}`));
  }
}

for (const [engine, options] of ENGINES) {
  const skip = SKIP_TLS || options.skip;

  t.test(`keys, audio and RTCP get through with TLS and SRTP on the ${engine} engine`, { skip }, async (t) => {
    const { gateway, phone } = await secureCall(t, { engine });
    await phone.printed(/incoming rtp for 'audio' established/);
    t.match(phone.stdout, /Via: SIP\/2.0\/TLS[\s\S]*SRTP is Enabled/);
    await t.resolves(
      phone.counted(({ sent, reportedByPeer }) => sent > PACKETS_BEFORE_REPORT && reportedByPeer > 0),
      "baresip reads the gateway's report",
    );
    await press({ gateway, phone }, '23');
    await phone.printed(/terminated \(duration/);
    t.same(tonesIn(await phone.heard()), ['hello', '2', '3']);
    t.notMatch(phone.stdout + phone.stderr, /failed to decrypt/);
    const { rtp } = await gateway.logged(/call ended/);
    t.match(rtp, { remote: { packetsLost: 0, jitter: Number } }, "the gateway reads baresip's report");
  });
}

t.test('SRTP flows both ways again after a hold', { skip: SKIP_TLS }, async (t) => {
  const { gateway, phone } = await secureCall(t, {});
  await phone.printed(/incoming rtp for 'audio' established/);
  phone.command('hold');
  await phone.printed(/a=sendonly[\s\S]*a=recvonly[\s\S]*\nACK /);
  phone.command('resume');
  await phone.printed(/a=recvonly[\s\S]*SIP\/2.0 200 [\s\S]*a=sendrecv[\s\S]*\nACK /);
  const before = await phone.counted();
  await t.resolves(
    phone.counted(({ received }) => received > before.received + 25),
    'baresip gets packets again',
  );
  await press({ gateway, phone }, '12');
  t.match(await gateway.logged(/call ended/), { msg: 'call ended (local): hung up' });
  t.notMatch(phone.stdout + phone.stderr, /failed to decrypt/);
});

t.test('a trunk that requires SRTP refuses plain RTP with 488', { skip: SKIP_TLS }, async (t) => {
  const { phone } = await secureCall(t, { mediaenc: '' });
  const [, status] = await phone.printed(/session closed: (.*)\n/);
  t.match(status, /^488 /);
});

t.test('after a blind transfer, the dialog carries on with the new party', { skip: SKIP_TRANSFER }, async (t) => {
  const folder = t.testdir();
  const callee = await sippCallee(t, folder);
  const [gateway, phone] = await Promise.all([
    toneGateway(t, folder, {}, ['--log-level=debug']),
    baresip(t, folder, { speech: QUIET }),
  ]);
  phone.command(`dial sip:keys@127.0.0.1:${gateway.address.port}`);
  await phone.printed(/incoming rtp for 'audio' established/);
  phone.command(`transfer sip:colleague@127.0.0.1:${callee.port}`);
  const [, outcome] = await phone.printed(/Subscription-State: terminated[\s\S]*?\r\n\r\n(.*)\r\n/);
  t.equal(outcome, 'SIP/2.0 200 OK', 'baresip is told that the new call was answered');
  await phone.printed(/CSeq: \d+ BYE/);

  const { ear } = callee;
  ear.target = await ear.until(() => ear.packets[0]?.from);
  await gateway.printed(/dialog\.started/);
  ear.press('31');
  await succeeds(t, callee);
  t.same(tonesIn(ear.heard).slice(-2), ['3', '1']);
});
