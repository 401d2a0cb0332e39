// `tipring status`, `drain` and `cache`. Every run names its node, so none reaches the default address.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { folderOf } from '../support/groups.js';
import { freePort, serve, tipring } from '../support/processes.js';
import { RtpPeer } from '../support/rtp-peer.js';
import { vxml } from '../support/simulated-call.js';
import { SipPeer, sdp } from '../support/sip-peer.js';
import { webServer } from '../support/web-server.js';

const TOKEN = 'sixteen-characters';
const WAITING = vxml('<form><field name="x" type="digits"/></form>');

const start = (t, args, token = '') => tipring(t, args, { env: { ...process.env, TIPRING_TOKEN: token } });

async function run(t, args, token) {
  const child = start(t, args, token);
  return { code: await child.exited, stdout: child.stdout, stderr: child.stderr };
}

async function callTo(t, node) {
  const phone = Object.assign(await SipPeer.open(systemNetwork, systemClock), { target: node.address });
  const media = await RtpPeer.open(systemNetwork, systemClock);
  t.teardown(() => [phone.close(), media.close()]);
  const call = phone.call();
  await call.invite({ body: sdp(media.address) });
  return call;
}

t.test('a node with a token', async (t) => {
  const web = await webServer(t, {
    '/app.vxml': (response) => response.writeHead(200, { 'cache-control': 'max-age=600' }).end(WAITING),
  });
  const settings = `dataDir: data\nhttp: {token: ${TOKEN}, port: ${await freePort()}}`;
  const folder = folderOf({
    'node.yaml': `application: ${web.origin}/app.vxml?pin=1234\n${settings}`,
    'operator.yaml': `trunks: {a: {targets: "\${UNSET_IN_THIS_SHELL}"}}\n${settings}`,
  });
  const node = await serve(t, [`--config=${folder}/node.yaml`]);
  const name = new URL(node.health).host;
  const place = () => callTo(t, node);
  const calls = [await place()];

  await t.test('is found by name, by its data folder or by its configuration', async (t) => {
    const [named, inFolder, configured, refused] = await Promise.all([
      run(t, ['status', name], TOKEN),
      run(t, ['status', '--json', `--data-dir=${folder}/data`], TOKEN),
      run(t, ['status', '--json', `--config=${folder}/operator.yaml`]),
      run(t, ['status', `http://${name}/`]),
    ]);
    t.match(named, { code: 0, stdout: new RegExp(`^NODE +STATE +CALLS +TAKEN.*\n${name} +running +1 +1 `) });
    for (const { stdout } of [inFolder, configured])
      t.has(JSON.parse(stdout), [{ node: name, state: 'running', liveCalls: 1, pid: node.process.pid }]);
    t.match(refused, { code: 1, stdout: /down +it needs a token; set TIPRING_TOKEN/ });
  });

  await t.test('lists and expires its cache', async (t) => {
    const cache = (...args) => run(t, ['cache', ...args, `--node=${name}`], TOKEN);
    const [listed, unbounded] = await Promise.all([cache(), cache('expire')]);
    t.match(listed, { code: 0, stdout: /1 entry cached\nAGE +FRESH +BYTES +URL\n.*\/app\.vxml\?\.\.\.\n$/ });
    t.match(unbounded, { code: 1, stderr: /^Give a URL or --older-than/ });
    t.match(await cache('expire', `${web.origin}/app.vxml`), { code: 0, stdout: /1 entry expired/ });
    const before = web.requests.length;
    calls.push(await place());
    t.equal(web.requests.length, before + 1);
  });

  await t.test('is not drained through a stale running.json that names its port', async (t) => {
    const running = JSON.parse(readFileSync(`${folder}/data/running.json`));
    const stale = folderOf({ 'running.json': JSON.stringify({ ...running, pid: process.pid }) });
    t.match(await run(t, ['drain', `--data-dir=${stale}`], TOKEN), {
      code: 1,
      stderr: /has gone, and another has its port/,
    });
    t.equal((await fetch(`http://${name}/readyz`)).status, 200);
  });

  await t.test('drains, shows its progress, and hangs up at a deadline', async (t) => {
    const drain = start(t, ['drain', name], TOKEN);
    await drain.printed(/is draining: 2 calls left\n/);
    t.same([(await fetch(`http://${name}/readyz`)).status, (await fetch(node.health)).status], [503, 200]);
    await calls[0].ask('BYE');
    await drain.printed(/\n1 call left\n/);
    const hurried = run(t, ['drain', name, '--timeout=0', '--no-wait'], TOKEN);
    await calls[1].take('BYE');
    t.has(await hurried, { code: 0, stdout: `${name} is draining: 1 call left\n` });
    t.same([await drain.exited, await node.exited], [0, 0]);
    t.match(drain.stdout, /has stopped\n$/);
    t.notOk(existsSync(`${folder}/data/running.json`));
  });

  await t.test('is down once its process has gone, whatever that left behind', async (t) => {
    const http = { ip: '127.0.0.1', port: Number(new URL(web.origin).port) };
    writeFileSync(`${folder}/data/running.json`, JSON.stringify({ pid: node.process.pid, http }));
    const { code, stdout } = await run(t, ['status', `--data-dir=${folder}/data`], TOKEN);
    t.match({ code, stdout }, { code: 1, stdout: /down +no node runs there; running.json was left by process/ });
    t.notOk(
      web.requests.some(({ headers }) => headers.authorization),
      'the token is not sent to its port',
    );
  });
});

t.test('status asks all nodes at once, and their text stays text', async (t) => {
  const status = {
    ...{
      pid: 1,
      version: '1\x1b[2J\x9b',
      state: 'draining',
      engine: 'wasm',
      uptime: 7200,
      liveCalls: 3,
      callsTaken: 9,
    },
    trunks: [{ name: 'a\nb', registered: false, servers: [{ server: 'x', up: true }] }],
    speechServers: [{ uri: 'sip:tts', up: false }],
  };
  // Neither answers until both have been asked.
  const waiting = [];
  const paired = (response) => {
    if (waiting.push(response) === 2) for (const one of waiting.splice(0)) one.end(JSON.stringify(status));
  };
  const { origin } = await webServer(t, {
    '/a/api/status': paired,
    '/b/api/status': paired,
    '/other/api/status': '<html>',
    '/silent/api/status': () => undefined,
  });
  const nodes = [`${origin}/a`, `${origin}/b`, `${origin}/other`, `127.0.0.1:${await freePort()}`];
  const table = await run(t, ['status', ...nodes]);
  t.equal(table.code, 1);
  t.match(table.stdout.split('\n'), [
    /^NODE/,
    /\/a +draining +3 +9 +2h +1\/1 up +0\/1 up +wasm +1\\x1b\[2J\\x9b$/,
    /\/b +draining/,
    /down +it does not answer as Tipring does$/,
    /down +nothing listens there$/,
    /the trunk a\\x0ab is not registered$/,
    /the speech server sip:tts is down$/,
  ]);
  const [json, silent, secret] = await Promise.all([
    run(t, ['status', '--json', ...nodes.slice(0, 2)]),
    run(t, ['status', '--timeout=100ms', `${origin}/silent`]),
    run(t, ['status', origin.replace('//', '//me:hunter2@')]),
  ]);
  t.same([json.code, JSON.parse(json.stdout)[0].version], [0, status.version]);
  t.notMatch(json.stdout.trim(), /\p{Cc}/u);
  t.match(silent, { code: 1, stdout: /down +it did not answer within 0.1 s/ });
  t.match(secret, { code: 1, stderr: /^Name a node as HOST:PORT[^2]*$/ });
});
