// Copies of SIP messages. test/interop/hep.test.js has a real server read them.
import { writeFileSync } from 'node:fs';
import t from 'tap';
import { attachHep } from '../../dist/ops/hep.js';
import { ccxmlRig } from '../support/ccxml.js';

const yaml = (hep) => `application: app.ccxml\n${hep ? `hep: ${hep}` : ''}`;

async function hepRig(t, hep) {
  const rig = await ccxmlRig(t, {}, { files: { 'tipring.yaml': yaml(hep) } });
  rig.network.localIpToward = async () => '127.0.0.1';
  const attached = attachHep(rig);
  t.teardown(() => attached.close());
  return rig;
}

async function server({ network }, ip) {
  const packets = [];
  await network.bind({ ip, port: 9060 }, (packet) => packets.push(packet));
  return packets;
}

t.test('a reload starts, moves and stops the copies', async (t) => {
  const rig = await hepRig(t);
  const servers = [await server(rig, '127.0.0.2'), await server(rig, '127.0.0.3')];
  const phone = await rig.phone();
  const counts = [];
  for (const hep of [undefined, '{ address: 127.0.0.2 }', '{ address: 127.0.0.3 }', undefined]) {
    writeFileSync(`${rig.folder}/tipring.yaml`, yaml(hep));
    await rig.clock.resolve(rig.gateway.reload());
    await phone.sip.call().ask('OPTIONS');
    await rig.clock.advance(50);
    counts.push(servers.map(({ length }) => length).join());
  }
  t.same(counts, ['0,0', '2,0', '2,2', '2,2']);
});

t.test('the largest message still fits a datagram, and a copy is never copied', async (t) => {
  const rig = await hepRig(t, '{ address: 127.0.0.2, password: open-sesame }');
  const packets = await server(rig, '127.0.0.2');
  const { sip } = await rig.phone();
  sip.send(`SIP/2.0 200 OK\r\nCall-ID: big\r\n\r\n`.padEnd(65_500, 'x'));
  await rig.clock.advance(50);
  t.same([packets[0].length, packets[0].readUInt16BE(4)], [65_507, 65_507]);
  t.ok(packets[0].includes('\0\0\0\x0e\0\x11open-sesame'));
  sip.socket.send(packets[0], sip.target);
  await rig.clock.advance(50);
  t.equal(packets.length, 1);
});

t.test('a server with no route costs one warning, and no call', async (t) => {
  const rig = await hepRig(t, '{ address: 127.0.0.2 }');
  const packets = await server(rig, '127.0.0.2');
  const route = t.capture(rig.network, 'localIpToward', async () => undefined);
  const phone = await rig.caller();
  t.match(rig.problems(), { length: 1, 0: /not copied to 127.0.0.2: there is no route/ });
  route.restore();
  await rig.clock.advance(10_000);
  await phone.hangUp();
  await rig.clock.advance(50);
  t.equal(packets.length, 2);
});
