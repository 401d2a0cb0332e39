// deploy/kamailio/kamailio.cfg as it ships, with its own timers.
import { readFileSync } from 'node:fs';
import t from 'tap';
import { join, levelAt, sines } from '../support/audio.js';
import { cluster } from '../support/cluster.js';
import { PITCHES } from '../support/gateway-rig.js';
import { NEEDS_KAMAILIO } from '../support/kamailio.js';
import { projectPath, tipring } from '../support/processes.js';
import { sdp } from '../support/sip-peer.js';
import { NEEDS_SIPP, sipp, steps, succeeds } from '../support/sipp.js';

const BYE = `<send retrans="500"><![CDATA[
  BYE [next_url] SIP/2.0
  Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
  [last_From:]
  [last_To:]
  [routes]
  Call-ID: [call_id]
  CSeq: 2 BYE
  Max-Forwards: 70
  Content-Length: 0

]]></send><recv response="200"/>`;

const hangUpAll = (calls) => Promise.all(calls.map((call) => call.hangUp()));
const nodesOf = (calls) => calls.map(({ node, status }) => node ?? status);
const times = (count, make) => Promise.all(Array.from({ length: count }, make));

/** Each hums its own pitch, a packet for each that it gets. Gives whom each has heard, once that is all or after 10 s. */
async function hearEachOther(calls) {
  const heard = calls.map(() => new Set());
  const hum = ({ media }, own) => {
    const frame = sines([PITCHES[own]], 20, { dbm0: -20 });
    media.packets.length = 0;
    return media.until(() => {
      media.sendAudio(frame);
      const recent = join(...media.packets.slice(-5).map(({ samples }) => samples));
      for (const index of calls.keys())
        if (recent.length === 800 && levelAt(recent, PITCHES[index]) > -26) heard[own].add(index);
      return media.packets.length > 500 || heard.every(({ size }) => size >= calls.length - 1);
    });
  };
  await Promise.all(calls.map(hum));
  return heard.map((indexes) => [...indexes].sort());
}

t.test('the shipped list and configuration name only loopback', async (t) => {
  for (const file of ['kamailio.cfg', 'dispatcher.list']) {
    const text = readFileSync(projectPath(`deploy/kamailio/${file}`), 'utf8').replace(/^# .*/gm, '');
    t.same([...new Set(text.match(/\d+\.\d+\.\d+\.\d+/g))], ['127.0.0.1'], file);
  }
});

t.setTimeout(280_000);

t.test('two nodes behind Kamailio', { ...NEEDS_KAMAILIO, timeout: 280_000 }, async (t) => {
  const rig = await cluster(t);
  const { dial, nodes, pbx, backup, untilMarked } = rig;
  const drain = (t, index, ...flags) => tipring(t, ['drain', new URL(nodes[index].health).host, ...flags]).exited;
  async function bringBack(index) {
    await rig.restart(index);
    await untilMarked(index, 'up');
  }

  await t.test('calls are spread, and requests within a call reach its node', async (t) => {
    const calls = [];
    while (calls.length < 6) calls.push(await dial('1000'));
    t.same(nodesOf(calls).sort(), [0, 0, 0, 1, 1, 1]);
    t.same(await Promise.all(calls.map((call) => call.ask('UPDATE'))), Array(6).fill(200));
    t.same(await hangUpAll(calls), Array(6).fill(200));
  });

  await t.test("a node's BYE comes back through Kamailio", async (t) => {
    const { call } = await dial('brief');
    t.equal((await call.take('BYE')).from.port, rig.port);
  });

  await t.test('a CANCEL ends the call at its node, and no other node is tried', async (t) => {
    const call = pbx.call(`sip:ring@127.0.0.1:${rig.port}`);
    const invite = call.send('INVITE', { body: sdp((await rig.openMedia()).address) });
    await call.response(invite, 180);
    t.equal((await call.ask('CANCEL', invite)).status, 200);
    const response = await call.response(invite);
    call.send('ACK', { ...invite, headers: { To: response.header('To') } });
    t.equal(response.status, 487);
    await Promise.any(nodes.map((node) => node.printed(new RegExp(`"call":"${call.id}".*call ended`))));
    t.equal(nodes.filter(({ stderr }) => stderr.includes(`"${call.id}"`)).length, 1);
  });

  await t.test('an INVITE with Replaces finds the node that has the call', async (t) => {
    // Calls go in turn, so the other node is asked first.
    const first = await dial('1000');
    const { id, tag, to } = first.call;
    const second = await dial('1000', { Replaces: `${id};from-tag=${tag};to-tag=${to.split('tag=')[1]}` });
    t.equal(second.node, first.node);
    await first.call.take('BYE');
    await second.hangUp();
    t.equal((await dial('1000', { Replaces: 'none;from-tag=1;to-tag=2' })).status, 481);
  });

  await t.test("a node's own call goes to the PBX, or to its backup after a 503", async (t) => {
    await fetch(new URL('/ccxml/createsession?uri=dial.ccxml', nodes[0].health), { method: 'POST' });
    pbx.respond(await pbx.request('INVITE'), 503);
    const invite = await backup.request('INVITE');
    t.equal(invite.startLine, `INVITE sip:200@${backup.host} SIP/2.0`);
    const route = invite.all('Record-Route');
    backup.respond(invite, 200, {
      body: sdp((await rig.openMedia()).address),
      headers: { 'Record-Route': route },
    });
    t.equal((await backup.request('ACK')).from.port, rig.port);
    t.equal((await backup.dialogOf(invite).ask('BYE', { headers: { Route: route } })).status, 200);
  });

  await t.test('it serves no stranger, and relays to none for the PBX', async (t) => {
    const stranger = await rig.openPeer('127.0.0.9');
    t.equal((await stranger.call().invite()).status, 403);
    const Route = `<sip:127.0.0.1:${rig.port};lr>`;
    const headers = { Route, To: '<sip:a@b>;tag=1' };
    t.equal((await pbx.call(`sip:a@${stranger.host}`).ask('BYE', { headers })).status, 403);
    const steered = await dial('1000', { Route: [Route, `<sip:${stranger.host};lr>`] });
    t.equal(await steered.hangUp(), 200, 'a route that comes with a new call is ignored');
    t.same(
      stranger.received.filter(({ status }) => !status),
      [],
    );
    t.equal((await pbx.call().ask('OPTIONS')).status, 200);
  });

  await t.test('the callers of each conference meet on one node', async (t) => {
    const rooms = await times(4, (_, room) => times(3, () => dial(`conf${room}`)));
    t.same(
      rooms.map((calls) => new Set(nodesOf(calls)).size),
      [1, 1, 1, 1],
    );
    t.same([...new Set(nodesOf(rooms.flat()))].sort(), [0, 1], 'conferences are spread');
    t.same(await hearEachOther(rooms[0]), [
      [1, 2],
      [0, 2],
      [0, 1],
    ]);
    await hangUpAll(rooms.flat());
  });

  await t.test('a disabled node gets only the callers of its conferences, until those end', async (t) => {
    const first = await dial('conf-board');
    const [home, other] = [first.node, 1 - first.node];
    await rig.kamcmd('dispatcher.set_state', 'd', '1', rig.uris[home]);
    const calls = [await dial('conf-board'), await dial('1000'), await dial('1000')];
    t.same(nodesOf(calls), [home, other, other]);
    await hangUpAll([first, ...calls]);
    const next = await dial('conf-board');
    t.equal(next.node, other);
    await next.hangUp();
    await rig.kamcmd('dispatcher.set_state', 'ap', '1', rig.uris[home]);
  });

  await t.test('a draining node keeps its conference whole, which then moves for good', async (t) => {
    const calls = await times(2, () => dial('conf-sales'));
    const [home, other] = [calls[0].node, 1 - calls[0].node];
    await drain(t, home, '--no-wait');
    t.equal((await dial('conf-sales')).status, 480);
    await untilMarked(home, 'down');
    t.equal((await dial('conf-sales')).status, 480, 'also once the probes have failed');
    t.same(await hearEachOther(calls), [[1], [0]]);
    await hangUpAll(calls);
    const early = await dial('conf-sales');
    await nodes[home].exited;
    await bringBack(home);
    const late = await dial('conf-sales');
    t.same(nodesOf([early, late]), [other, other]);
    t.same(await hearEachOther([early, late]), [[1], [0]]);
    await hangUpAll([early, late]);
  });

  await t.test('a rolling restart under load loses no call', { ...NEEDS_SIPP }, async (t) => {
    const sink = await rig.openMedia();
    const scenario = [steps.call(sink.address.port), steps.pause(1000), BYE];
    const load = await sipp(t, rig.folder, { port: rig.port, user: '1000' }, scenario, ['-r', '10', '-m', '2500']);
    const untilBusy = (index) => nodes[index].until(() => nodes[index].stderr.split('call from sipp').length > 10);
    // The second is drained as soon as the first listens again, whether or not a probe has seen that.
    await Promise.all([untilBusy(0), untilBusy(1)]);
    for (const index of [0, 1]) {
      t.equal(await drain(t, index), 0);
      t.equal(await nodes[index].exited, 0);
      await rig.restart(index);
    }
    await Promise.all([untilBusy(0), untilBusy(1)]);
    // SIPp then places no more calls, and waits for those that it has.
    load.process.kill('SIGUSR1');
    await succeeds(t, load, 'SIPp counts every call as a success');
    t.comment(
      load.stdout
        .match(/(Successful|Failed) call.*/g)
        .slice(-2)
        .join('\n'),
    );
  });

  await t.test('after kill -9, new calls and its conference go to the other node', async (t) => {
    await Promise.all([untilMarked(0, 'up'), untilMarked(1, 'up')]);
    const { node: dead } = await dial('conf-support');
    const other = 1 - dead;
    const survivor = (await times(2, () => dial('1000'))).find(({ node }) => node === other);
    await nodes[dead].stop('SIGKILL');
    const calls = await Promise.all(['conf-support', 'conf-support', '1000', '1000'].map((number) => dial(number)));
    t.same(nodesOf(calls), Array(4).fill(other), 'even those that were sent to the dead one');
    await untilMarked(dead, 'down');
    t.match(await rig.kamcmd('dispatcher.list'), new RegExp(`${rig.uris[dead]}\\s+FLAGS: IP`));
    await bringBack(dead);
    const late = await dial('conf-support');
    t.same(
      await hearEachOther([calls[0], calls[1], late]),
      [
        [1, 2],
        [0, 2],
        [0, 1],
      ],
      'it stays when the node is back',
    );
    t.same(await hangUpAll([survivor, late, ...calls]), Array(6).fill(200));
  });

  await t.test('a node that has just come back is tried before a call is refused', async (t) => {
    await Promise.all(nodes.map((node) => node.stop('SIGINT')));
    await Promise.all([untilMarked(0, 'down'), untilMarked(1, 'down')]);
    t.equal((await pbx.call().ask('OPTIONS')).status, 503);
    await rig.kamcmd('dispatcher.ping_active', '0');
    t.equal((await dial('1000')).status, 503);
    await rig.restart(1);
    const call = await dial('1000');
    t.equal(call.node, 1);
    await call.hangUp();
  });

  t.same(rig.proxy.stderr.match(/.*(ERROR|CRITICAL|BUG).*/g), null, 'Kamailio logs no error');
});
