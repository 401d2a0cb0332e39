// Kamailio's sipcapture module reads our HEP.
import { readdirSync, readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import t from 'tap';
import { startGateway } from '../../dist/ops/start.js';
import { systemClock } from '../../dist/runtime/clock.js';
import { formatHost, systemNetwork } from '../../dist/runtime/network.js';
import { NEEDS_KAMAILIO } from '../support/kamailio.js';
import { Child, freePort, projectPath } from '../support/processes.js';
import { vxml } from '../support/simulated-call.js';
import { SipPeer, sdp } from '../support/sip-peer.js';

const hasAddress = (ip) => Object.values(networkInterfaces()).some((all) => all.some(({ address }) => address === ip));

for (const ip of ['127.0.0.1', '::1']) {
  const skip = NEEDS_KAMAILIO.skip || (!hasAddress(ip) && `this machine does not have ${ip}`);
  t.test(`a call on ${ip} is captured whole, and masked`, { skip }, async (t) => {
    const port = await freePort();
    const folder = t.testdir({
      'app.vxml': vxml('<form><field type="digits?length=9"/></form>'),
      'tipring.yaml': JSON.stringify({
        application: 'app.vxml',
        sip: { address: ip },
        hep: { address: ip, port, id: 77 },
      }),
    });
    const args = [
      ...['-f', projectPath('test/support/kamailio-capture.cfg'), '-DD', '-E', '--atexit=no', '-m', '32'],
      ...['-w', folder, '-Y', folder, '-l', `udp:${formatHost(ip)}:${port}`, '-A', `DATABASE="flatstore:${folder}"`],
    ];
    const homer = new Child(t, 'kamailio', args, { lastSignal: 'SIGTERM' });
    await homer.printed(/ready for copies/);
    const gateway = await startGateway({ config: `${folder}/tipring.yaml`, sipPort: 0, logLevel: 'error' });
    t.teardown(() => gateway.close());
    const peer = await SipPeer.open(systemNetwork, systemClock, { ip, port: 0 });
    const media = await systemNetwork.bind({ ip, port: 0 }, () => undefined);
    t.teardown(() => [peer, media].map((one) => one.close()));
    peer.target = gateway.sipAddress;

    const [call, began] = [peer.call(), Math.floor(Date.now() / 1000)];
    const headers = { Authorization: 'Digest username="me", realm="r", response="HIDDEN"' };
    const crypto = `a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:${'HIDDEN'.padEnd(40, 'A')}\r\n`;
    await call.invite({ headers, body: sdp(media.address) + crypto });
    await call.ask('INFO', { body: 'Signal=7\r\n', headers: { 'Content-Type': 'application/dtmf-relay' } });
    await call.ask('BYE');
    await homer.printed(/stored 200 to BYE/);

    const table = readdirSync(folder).find((name) => name.startsWith('sip_capture'));
    const rows = readFileSync(`${folder}/${table}`, 'utf8').trim().split('\n').map(readRow);
    t.same(
      [...new Set(rows.map(({ step }) => step))].filter((step) => !step.startsWith('1')),
      ['INVITE 1 INVITE', '200 1 INVITE', 'ACK 1 ACK', 'INFO 2 INFO', '200 2 INFO', 'BYE 3 BYE', '200 3 BYE'],
    );
    t.match(rows[0].text, /username="me".*inline:\*\*\*/s);
    for (const [index, { ends, agent, correlation, time, text }] of rows.entries()) {
      const ports = [peer.address.port, gateway.sipAddress.port];
      const [from, to] = text.startsWith('SIP/') ? ports.reverse() : ports;
      t.same([ends, agent, correlation], [[ip, from, ip, to].join(' '), 'homer01:77', call.id]);
      t.ok(time >= (rows[index - 1]?.time ?? began * 1e6 - 1) + 1 && time < (Date.now() + 1) * 1000);
      t.notMatch(text, /HIDDEN|Signal=/);
      t.equal(Number(/Content-Length: (\d+)/.exec(text)[1]), text.split('\r\n\r\n')[1].length);
    }
  });
}

/** By the order of the columns in sipcapture's table. */
function readRow(line) {
  const columns = line.split('|');
  return {
    time: Number(columns[1]),
    step: `${columns[2]} ${columns[17]}`,
    ends: columns.slice(22, 26).join(' '),
    agent: columns[34],
    correlation: columns[35],
    text: columns[40].replaceAll('\\x0D\\x0A', '\r\n'),
  };
}
