import { readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import t from 'tap';
import { samplesOf } from '../support/audio.js';
import { tipring } from '../support/processes.js';
import { toneGateway, tonesIn } from '../support/tone-gateway.js';

const addresses = Object.values(networkInterfaces()).flat();
const NEEDS_IPV6 = { skip: !addresses.some(({ address }) => address === '::1') && 'this machine has no ::1' };

t.jobs = 3;

for (const [ip, protocol, options] of [
  ['127.0.0.1', 'TCP', {}],
  ['::1', 'UDP', NEEDS_IPV6],
  ['::1', 'TCP', NEEDS_IPV6],
]) {
  t.test(
    `tipring call reaches a gateway on ${ip} over ${protocol}, with media both ways`,
    { ...options },
    async (t) => {
      const folder = t.testdir();
      const gateway = await toneGateway(t, folder, { sip: { address: ip } });
      const host = ip.includes(':') ? `[${ip}]` : ip;
      const target = `sip:keys@${host}:${gateway.portFor(protocol)};transport=${protocol.toLowerCase()}`;
      const caller = tipring(t, ['call', target, '--save', `${folder}/heard.wav`]);
      await caller.printed(/Your turn/);
      t.match(await gateway.stats(), { calls: 1, sipConnections: protocol === 'TCP' ? 1 : 0 });
      caller.process.stdin.write('press 31\n');
      t.equal(await caller.exited, 0, 'the call succeeds', { stderr: caller.stderr });
      t.match(caller.stdout, /The other side hung up/);
      t.same(tonesIn(samplesOf(readFileSync(`${folder}/heard.wav`))), ['hello', '3', '1']);
    },
  );
}
