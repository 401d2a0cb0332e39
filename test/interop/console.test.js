// The console and its phone in Chromium, against `tipring serve`.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import t from 'tap';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { fromG711, isSilent, join, keyHertz, levelAt, silence, sines, wav } from '../support/audio.js';
import { launchChromium, listenTo, openProfile } from '../support/browser.js';
import { ccxml } from '../support/ccxml.js';
import { folderOf } from '../support/groups.js';
import { needs, serve } from '../support/processes.js';
import { SipPeer, sdp } from '../support/sip-peer.js';
import { openEar } from '../support/tone-gateway.js';

const TOKEN = 'a-token-with/odd+signs?>>>';
const MARKUP = '<img/src=x/onerror=alert(1)>';
const [GREETING, REPLY] = [400, 1000];

const vxml = (form) => `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml">
<property name="timeout" value="300s"/><form>
${form}
</form></vxml>`;

/** It lasts longer than the test may, so only a key can end it. */
const endless = (file) => `<audio src="${file}"/>`.repeat(30);

const folder = folderOf({
  'open.yaml': 'routes: { 1000: menu.vxml, 2000: ear.vxml, 3000: hold.ccxml }',
  'locked.yaml': `{ application: menu.vxml, http: { token: "${TOKEN}" } }`,
  'menu.vxml': vxml(`<field name="first" type="digits?length=1"><prompt>${endless('greeting.wav')}</prompt></field>
<field type="digits?length=9"><prompt>${endless('reply.wav')}</prompt></field>`),
  'ear.vxml': vxml(
    `<field name="key" type="digits?length=1"><filled><log>heard <value expr="key"/></log></filled></field>`,
  ),
  'hold.ccxml': ccxml(
    '<eventprocessor><transition event="connection.alerting"><accept/></transition></eventprocessor>',
  ),
  'greeting.wav': wav(sines([GREETING], 10_000)),
  'reply.wav': wav(sines([REPLY], 10_000)),
  'microphone.wav': wav(join(silence(300), sines(keyHertz('7'), 200, { dbm0: -16 }))),
});

const originOf = (gateway) => new URL(gateway.health).origin;
const button = (page, name) => page.getByRole('button', { name, exact: true });
const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

async function dial(page, number) {
  await shows(page, '#action:enabled', 'Call');
  await page.getByLabel('Number to call').fill(number);
  await page.keyboard.press('Enter');
}

async function listen(t, server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Serves the gateway below /tipring/, and nothing else. */
async function reverseProxy(t, origin) {
  const inner = ({ url }) => (url.startsWith('/tipring/') ? url.slice('/tipring'.length) : '/nowhere');
  const server = createServer((asked, response) => {
    const { method, headers } = asked;
    const onward = request(origin + inner(asked), { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    asked.pipe(onward).on('error', () => response.writeHead(502).end());
  });
  server.on('upgrade', (asked, socket) => {
    const onward = connect(new URL(origin).port, '127.0.0.1');
    const lines = Object.entries(asked.headers).map(([name, value]) => `${name}: ${value}\r\n`);
    onward.write(`GET ${inner(asked)} HTTP/1.1\r\n${lines.join('')}\r\n`);
    pipeline(socket, onward, socket, () => socket.destroy());
  });
  return `${await listen(t, server)}/tipring/`;
}

t.test('the console in Chromium', needs('chromium', 'chromium'), async (t) => {
  const [browser, gateway, locked] = await Promise.all([
    launchChromium({ microphone: `${folder}/microphone.wav` }),
    serve(t, ['--config', `${folder}/open.yaml`]),
    serve(t, ['--config', `${folder}/locked.yaml`, '--engine=wasm']),
  ]);
  t.teardown(() => browser.close());
  const origin = originOf(gateway);
  const api = async (path) => (await fetch(`${origin}/api/${path}`)).json();

  function assertClean(t, { urls, faults }, base) {
    t.ok(urls.length > 10);
    t.same(
      urls.filter((url) => !url.replace(/^ws/, 'http').startsWith(base)),
      [],
      'no request goes elsewhere',
    );
    t.same(faults, [], 'no script fails, and the policy blocks nothing');
  }

  await t.test(
    'with no microphone, the phone plays a prompt, a key cuts it short, and the console follows',
    async (t) => {
      const profile = await openProfile(t, browser, { permissions: [] });
      const { page, context } = profile;
      const speaker = await listenTo(page);
      const holds = (block, hertz) => Math.abs(levelAt(block, hertz, speaker.rate) + 10) < 0.5;
      const untilPlayed = (hertz) =>
        speaker.until(() => speaker.blocks.filter((block) => holds(block, hertz)).length >= 4);
      await page.goto(`${origin}/phone`);
      for (const key of '1000') await button(page, key).click();
      await button(page, 'Call').click();
      await untilPlayed(GREETING);
      await shows(page, '#hint', 'The microphone was refused');
      t.ok((await page.getByLabel('Gateway').evaluate((meter) => meter.value)) > 0.5, 'the meter shows the prompt');

      const opened = context.waitForEvent('page');
      await page.getByRole('link', { name: "Open this call's timeline" }).click();
      const timeline = await opened;
      await shows(timeline, '#call-title', 'browser → 1000');
      await shows(timeline, '[data-kind=prompt]', 'greeting.wav');
      t.equal(await timeline.locator('[data-kind=barge-in]').count(), 0);

      await page.keyboard.press('5');
      await untilPlayed(REPLY);
      t.ok(
        levelAt(
          speaker.blocks.findLast((block) => holds(block, REPLY)),
          GREETING,
          speaker.rate,
        ) < -40,
        'the greeting has stopped',
      );
      await timeline.locator('[data-kind=barge-in]').waitFor();
      await shows(timeline, '[data-kind=dialog] code', /^menu\.vxml:4$/);
      await timeline.getByLabel('Prompts').uncheck();
      t.equal(await timeline.locator('[data-kind=prompt]').count(), 0, 'a filter hides its kind');
      t.equal(await timeline.locator('[data-kind=key]').count(), 1, 'and no other');

      await button(timeline, 'Hang up').click();
      await button(timeline, 'Hang up now').click();
      await shows(page, '#state', 'The gateway hung up');
      await shows(timeline, '#call-state', 'Ended');
      assertClean(t, profile, `${origin}/`);
    },
  );

  await t.test("the microphone's audio reaches the gateway, mute stops it, and a closed tab hangs up", async (t) => {
    const { page } = await openProfile(t, browser, { permissions: ['microphone'] });
    const sent = [];
    page.on('websocket', (socket) => socket.on('framesent', ({ payload }) => sent.push(payload)));
    await page.goto(`${origin}/phone`);
    await dial(page, '2000');
    await gateway.printed(/heard 7/);
    await shows(page, '#state', 'The gateway hung up');
    t.same(
      sent.filter((packet) => (packet[1] & 0x7f) === 101),
      [],
      'the key came as sound, and not as an event',
    );

    const opened = page.waitForEvent('websocket');
    await dial(page, '3000');
    const socket = await opened;
    await button(page, 'Mute').click();
    // The microphone's tone comes every 25 packets.
    let quiet = 0;
    await socket.waitForEvent('framesent', ({ payload }) => {
      if (payload[1] === 0) quiet = isSilent(fromG711(payload.subarray(12))) ? quiet + 1 : 0;
      return quiet > 50;
    });
    await button(page, 'Mute').click();
    await socket.waitForEvent(
      'framesent',
      ({ payload }) => payload[1] === 0 && !isSilent(fromG711(payload.subarray(12))),
    );

    const [{ callId }] = (await api('calls?state=live')).calls;
    await page.close();
    await gateway.printed(new RegExp(`${callId}.*call ended`));
    t.equal((await api('status')).liveCalls, 0);
  });

  await t.test("a SIP call is found, drawn as a ladder and hung up, and a caller's markup stays text", async (t) => {
    const peer = Object.assign(await SipPeer.open(systemNetwork, systemClock), { target: gateway.address });
    t.teardown(() => peer.close());
    const call = Object.assign(peer.call('sip:1000@127.0.0.1'), { id: 'ladder-4711@example.net' });
    const From = `"${MARKUP}" <sip:${encodeURIComponent(MARKUP)}@127.0.0.1>;tag=${call.tag}`;
    await call.invite({ body: sdp((await openEar(t)).address), headers: { From } });

    const profile = await openProfile(t, browser);
    const { page } = profile;
    await page.goto(origin);
    await shows(page, '#call-count', '4 calls');
    await page.locator('.tile', { hasText: 'Live calls' }).locator('strong', { hasText: /^1$/ }).waitFor();
    await shows(page, '#health li', /^loopback1 call/);
    await page.keyboard.press('/');
    await page.keyboard.type('nobody');
    await shows(page, '#no-calls', 'No calls match “nobody”');
    await page.getByRole('searchbox').fill('2000');
    await shows(page, '#call-rows', /^browser → 2000(?!.*→)/);
    await page.getByRole('searchbox').fill('ladder-4711');
    await page.getByRole('link', { name: `${MARKUP} → 1000` }).press('Enter');

    await page.reload();
    await page.getByLabel(/^INVITE from UDP/).press('Enter');
    t.match(await page.locator('details[open] pre').innerText(), `From: ${From}`, 'a message opens');
    await button(page, 'Hang up').click();
    await button(page, 'Keep the call').click();
    t.equal((await api('status')).liveCalls, 1);
    await button(page, 'Hang up').click();
    await button(page, 'Hang up now').click();
    await call.take('BYE');
    await shows(page, '.note', 'to BYE');
    const rungs = await page
      .locator('.arrow')
      .evaluateAll((all) => all.map((one) => `${one.classList[1]} ${one.textContent}`));
    t.same(
      [...new Set(rungs)].filter((rung) => !rung.includes('180')),
      ['in INVITE', 'out 100 Trying', 'out 200 OK', 'in ACK', 'out BYE', 'in 200 Reason'],
    );
    t.equal(await page.locator('details[open]').count(), 1, 'and stays open as the timeline grows');
    t.equal(await page.locator('main img').count(), 0);

    await page.setViewportSize({ width: 360, height: 700 });
    t.equal(
      await page.evaluate(() => document.documentElement.scrollWidth),
      360,
      'a narrow window needs no scrolling sideways',
    );
    await page.goto(`${origin}/#/calls/unknown`);
    await shows(page, '#call-problem', 'does not know this call');
    assertClean(t, profile, `${origin}/`);
  });

  await t.test("another origin's page cannot drain the gateway, use the phone or frame the console", async (t) => {
    const other = await listen(
      t,
      createServer((_, response) => response.setHeader('content-type', 'text/html').end('<p>')),
    );
    const { page } = await openProfile(t, browser);
    const before = await api('status');
    await page.goto(other);
    const outcome = await page.evaluate(async (origin) => {
      await Promise.allSettled([fetch(`${origin}/api/drain`, { method: 'POST', mode: 'no-cors' })]);
      const frame = document.body.appendChild(Object.assign(document.createElement('iframe'), { src: origin }));
      await new Promise((resolve) => frame.addEventListener('load', resolve));
      const socket = new WebSocket(`${origin.replace('http', 'ws')}/api/phone?to=1000`, 'tipring-phone');
      return new Promise((resolve) => {
        socket.onopen = socket.onerror = ({ type }) => resolve(type);
      });
    }, origin);
    t.equal(outcome, 'error');
    t.equal(await page.frames()[1].locator('#calls').count(), 0);
    t.has(await api('status'), { state: 'running', callsTaken: before.callsTaken });
  });

  await t.test('behind a proxy with a path, the token is asked for once, and an outage shows', async (t) => {
    const base = await reverseProxy(t, originOf(locked));
    const profile = await openProfile(t, browser);
    const { page } = profile;
    const offer = async (token) => {
      await page.getByLabel('Token', { exact: true }).fill(token);
      await page.keyboard.press('Enter');
    };
    await page.goto(base);
    await offer('not-the-right-token');
    await shows(page, 'dialog', 'That token was not accepted');
    await offer(TOKEN);
    await page.getByRole('link', { name: 'call it from this browser' }).click();
    await dial(page, '1000');
    await page.waitForFunction(() => document.getElementById('heard').value > 0.5);
    t.notMatch(profile.urls.join(), 'a-token', 'the token is in no URL');

    await locked.stop('SIGKILL');
    await shows(page, '#state', 'The connection to the gateway was lost');
    await shows(page, '#node-state', 'Disconnected');
    assertClean(t, profile, base);
  });
});
