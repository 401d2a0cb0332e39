import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { isSilent, sines, wav } from '../support/audio.js';
import { ENGINES } from '../support/engines.js';
import { serve, tipring } from '../support/processes.js';
import { RtpPeer } from '../support/rtp-peer.js';
import { vxml } from '../support/simulated-call.js';
import { mediaAddress, SipPeer, sdp } from '../support/sip-peer.js';

async function phoneFor(t, gateway) {
  const phone = Object.assign(await SipPeer.open(systemNetwork, systemClock), { target: gateway.address });
  t.teardown(() => phone.close());
  return phone;
}

async function mediaFor(t) {
  const media = await RtpPeer.open(systemNetwork, systemClock);
  t.teardown(() => media.close());
  return media;
}

t.test('a port in use gives one line and a failing exit', async (t) => {
  const first = await serve(t);
  const ports = { SIP: first.address.port, HTTP: new URL(first.health).port };
  for (const [protocol, port] of Object.entries(ports)) {
    const second = tipring(t, [
      'serve',
      '--engine=wasm',
      '--sip-port=0',
      '--http-port=0',
      `--${protocol.toLowerCase()}-port=${port}`,
    ]);
    t.equal(await second.exited, 1);
    t.same(
      [second.stdout, second.stderr],
      ['', `Cannot listen for ${protocol} on 127.0.0.1:${port}: the port is in use.\n`],
    );
  }
});

t.test('a configuration in place of the application is refused', async (t) => {
  const child = tipring(t, ['serve', 'Tipring.YAML']);
  t.equal(await child.exited, 1);
  t.equal(child.stderr, 'Tipring.YAML is no application. For a configuration, use --config.\n');
});

t.test('bad packets are counted, and a signal hangs up properly', async (t) => {
  const folder = t.testdir();
  const gateway = await serve(t, [`--data-dir=${folder}/data`]);
  t.has(JSON.parse(readFileSync(`${folder}/data/running.json`)), { pid: gateway.process.pid, sip: gateway.address });
  const phone = await phoneFor(t, gateway);
  const media = await mediaFor(t);
  const call = phone.call();
  phone.send('nonsense');
  const answer = await call.invite({ body: sdp(media.address) });
  // Until the core has the stream, whatever comes counts as ignored.
  await media.until(() => media.packets.length > 0);
  media.socket.send(Buffer.from('nonsense'), mediaAddress(answer));
  while ((await gateway.stats()).malformedRtpPackets === 0) await sleep(10);
  t.has(await gateway.stats(), { status: 'ok', calls: 1, malformedSipMessages: 1, malformedRtpPackets: 1 });
  t.equal((await fetch(new URL('/other', gateway.health))).status, 404);

  const exited = gateway.stop('SIGINT');
  phone.respond(await call.request('BYE'), 200);
  t.equal(await exited, 0);
  t.notOk(existsSync(`${folder}/data/running.json`));
});

for (const [engine, options] of ENGINES) {
  t.test(
    `after SIGTERM, a second one ends each live call with a BYE, and exits cleanly (${engine})`,
    options,
    async (t) => {
      const prompt = `<prompt><audio src="tone.wav"/></prompt>`;
      const folder = t.testdir({
        'app.vxml': vxml(`<form><field name="x" type="digits">${prompt}</field></form>`),
        'tone.wav': wav(sines([440], 30_000)),
      });
      const gateway = await serve(t, [`${folder}/app.vxml`, `--engine=${engine}`, '--log-level=warn']);
      const phone = await phoneFor(t, gateway);
      const calls = Array.from({ length: 10 }, () => phone.call());
      await Promise.all(
        calls.map(async (call) => {
          const media = await mediaFor(t);
          await call.invite({ body: sdp(media.address) });
          await media.until(() => !isSilent(media.heard));
        }),
      );
      t.has(await gateway.stats(), { engine, calls: 10 });

      const ended = new Set();
      phone.onMessage = (message) => {
        if (message.method !== 'BYE') return;
        ended.add(message.header('Call-ID'));
        phone.respond(message, 200);
      };
      gateway.process.kill('SIGTERM');
      while ((await fetch(new URL('/readyz', gateway.health))).ok);
      t.equal(ended.size, 0, 'the first hangs up on nobody');
      t.equal(await gateway.stop('SIGTERM'), 0);
      t.same([...ended].sort(), calls.map(({ id }) => id).sort());
      t.equal(gateway.stderr, '');
    },
  );
}

t.test('a missing or broken document ends its own call, and no other', async (t) => {
  const app = `${t.testdir()}/app.vxml`;
  const gateway = await serve(t, [app]);
  await gateway.printed(/app\.vxml: there is no such file/);
  const phone = await phoneFor(t, gateway);
  writeFileSync(app, vxml('<form><block><log>running</log></block><field name="x" type="digits"/></form>'));
  const bystander = phone.call();
  await bystander.invite({ body: sdp((await mediaFor(t)).address) });
  await gateway.printed(/running/);

  writeFileSync(app, vxml('<form>'));
  const call = phone.call();
  t.equal((await call.invite()).status, 500);
  await gateway.printed(new RegExp(`"call":"${call.id}","msg":"file:.*app\\.vxml:3:7: unexpected close tag`));
  t.equal((await bystander.ask('BYE')).status, 200);
});

t.test('SIGHUP reloads the configuration under a call, and a bad one stops only a start', async (t) => {
  const waiting = vxml('<form><field name="x" type="digits"/></form>');
  const config = `${t.testdir({ 'app.vxml': waiting, 'c.yaml': 'routes: {1000: app.vxml}' })}/c.yaml`;
  const gateway = await serve(t, ['--config', config]);
  const phone = await phoneFor(t, gateway);
  const call = phone.call();
  await call.invite({ body: sdp((await mediaFor(t)).address) });
  for (const [text, line] of [
    ['routes: {2000: app.vxml}', /was reloaded/],
    ['rotes: {}', /the old one stays/],
  ]) {
    writeFileSync(config, text);
    gateway.process.kill('SIGHUP');
    await gateway.printed(line);
  }
  t.equal((await phone.call().invite()).status, 404);
  t.equal((await call.ask('BYE')).status, 200);
  const second = tipring(t, ['serve', '--config', config]);
  t.same(
    [await second.exited, second.stderr],
    [1, `${config}:1:1: "rotes" is not a setting; did you mean "routes"?\n`],
  );
});
