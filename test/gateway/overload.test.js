import t from 'tap';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { sines, wav } from '../support/audio.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { Child, projectPath } from '../support/processes.js';
import { RtpPeer } from '../support/rtp-peer.js';
import { vxml } from '../support/simulated-call.js';
import { mediaAddress, SipPeer, sdp } from '../support/sip-peer.js';

const HOLD = {
  'hold.ccxml':
    '<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml"><eventprocessor><transition event="connection.alerting"><accept/></transition></eventprocessor></ccxml>',
};

/** A gateway whose threads are as busy as the test says. */
async function loaded(t) {
  const load = { idle: 0, channels: 50, media: () => 0 };
  const gauges = {
    controlIdleTime: () => load.idle,
    mediaBusyTime: () => load.media(),
    mediaChannels: () => load.channels,
    descriptorLimit: 1000,
  };
  const rig = await gatewayRig(t, HOLD, { gauges });
  const peer = Object.assign(await SipPeer.open(rig.network, rig.clock), { target: rig.gateway.sipAddress });
  const invite = () => rig.clock.resolve(peer.call().invite());
  /** How many of these calls are answered. */
  async function offer(count, interval) {
    let answered = 0;
    for (let index = 0; index < count; index++) {
      answered += (await invite()).status === 200;
      await rig.clock.advance(interval);
    }
    return answered;
  }
  return { ...rig, load, peer, invite, offer };
}

t.test('a thread that stays behind refuses calls, takes what it can, and recovers', async (t) => {
  const { load, offer, invite, clock, problems } = await loaded(t);
  t.equal(await offer(120, 30), 100, 'for three seconds it is a burst');
  const refusal = await invite();
  t.same([refusal.status, refusal.header('Retry-After')], [503, '1']);
  load.idle++;
  t.equal(await offer(15, 20), 10, 'each pause lets a few in');
  await clock.advance(2000);
  load.idle++;
  t.equal(await offer(20, 20), 20);
  t.same(problems(), ['calls are being refused, since calls are coming faster than they can be set up (1 so far)']);
});

t.test('the calls that wait behind one long stall are taken', async (t) => {
  const { offer } = await loaded(t);
  t.equal((await offer(1, 10_000)) + (await offer(50, 0)), 51);
});

t.test('a full media thread refuses calls, and a repeated request stays refused', async (t) => {
  const { load, offer, clock, peer } = await loaded(t);
  load.media = () => 0.9 * clock.now();
  t.equal(await offer(3, 1000), 3);
  load.media = () => clock.now();
  const call = peer.call();
  const request = call.send('INVITE', { body: sdp() });
  t.equal((await clock.resolve(call.response(request))).status, 503);
  const { media } = load;
  const last = media();
  load.media = () => last;
  await clock.advance(1000);
  t.equal(await offer(1, 0), 1);
  call.send('INVITE', request);
  t.equal((await clock.resolve(call.response(request))).status, 503);
});

t.test('a media thread that is held up with few calls refuses none', async (t) => {
  const { load, offer, clock } = await loaded(t);
  Object.assign(load, { channels: 49, media: () => clock.now() });
  t.equal(await offer(3, 1000), 3);
});

const SHORTAGES = {
  descriptors: { limit: 200, ports: '14000-14999', room: 75, line: /200 open files leaves room for 75 calls/ },
  ports: { limit: 200, ports: '15000-15019', room: 10, line: /no RTP port is free in 15000-15019/ },
};

for (const [what, { limit, ports, room, line }] of Object.entries(SHORTAGES)) {
  t.test(`with no more ${what}, new calls get 503, and those in progress go on`, async (t) => {
    const next = '<filled><goto next="next.vxml"/></filled>';
    const folder = t.testdir({
      'tipring.yaml': `application: app.vxml\nrtpPorts: ${ports}`,
      'app.vxml': vxml(`<form><field name="x" type="digits?length=1"><audio src="hum.wav"/>${next}</field></form>`),
      'next.vxml': vxml('<form><block><log>went on</log></block></form>'),
      'hum.wav': wav(sines([440], 200_000)),
    });
    const serve = [projectPath('dist/cli/main.js'), 'serve', `--config=${folder}/tipring.yaml`];
    const script = `ulimit -n ${limit}; NODE_OPTIONS= exec "$@" --sip-port=0 --http-port=0`;
    const gateway = new Child(t, 'sh', ['-c', script, 'sh', process.execPath, ...serve]);
    const [, port] = await gateway.printed(/Dial +sip:\S+:(\d+)/);
    const peer = Object.assign(await SipPeer.open(systemNetwork, systemClock), {
      target: { ip: '127.0.0.1', port: Number(port) },
    });
    const media = await RtpPeer.open(systemNetwork, systemClock);
    t.teardown(() => [peer.close(), media.close()]);

    const first = peer.call();
    media.target = mediaAddress(await first.invite({ body: sdp(media.address) }));
    const onHold = () => peer.call().invite({ body: sdp({ ip: '0.0.0.0' }) });
    for (let count = 1; count < room; count++)
      await onHold().then(({ status }) => status === 200 || t.fail(`call ${count} got ${status}`));
    const refusal = await onHold();
    t.same([refusal.status, refusal.header('Retry-After') > 0], [503, true]);
    await t.resolves(gateway.printed(line));

    media.press('1');
    await t.resolves(gateway.printed(/went on/));
    peer.respond(await first.request('BYE'), 200);
    await gateway.printed(/call ended/);
    t.equal((await onHold()).status, 200, 'its place is free again');
  });
}
