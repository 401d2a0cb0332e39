import { execFileSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync, statSync } from 'node:fs';
import t from 'tap';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { levelAt, sines, wav } from '../support/audio.js';
import { ENGINES } from '../support/engines.js';
import { needs, serve } from '../support/processes.js';
import { eventually, recordLines, recordsOf, sidesOf } from '../support/records.js';
import { RtpPeer } from '../support/rtp-peer.js';
import { vxml } from '../support/simulated-call.js';
import { mediaAddress, SipPeer, sdp } from '../support/sip-peer.js';

const FILES = {
  'tipring.yaml': 'dataDir: data\napplication: app.vxml\nroutes: { 7: { uri: app.vxml, record: true } }',
  'app.vxml': vxml('<form><field name="x" type="digits"><prompt><audio src="tone.wav"/></prompt></field></form>'),
  'tone.wav': wav(sines([500], 60_000)),
};
const WAVE = `import sys, wave
file = wave.open(sys.argv[1])
print(file.getnchannels(), file.getframerate(), len(file.readframes(10 ** 9)) == 4 * file.getnframes() > 0)`;

async function started(t, folder, engine = 'wasm') {
  const gateway = await serve(t, [`--config=${folder}/tipring.yaml`, `--engine=${engine}`]);
  const phone = Object.assign(await SipPeer.open(systemNetwork, systemClock), { target: gateway.address });
  t.teardown(() => phone.close());
  return Object.assign(gateway, {
    get: (path) => fetch(new URL(path, gateway.health)),
    /** A caller who hums, for as long as it is sent audio. */
    async dial(number) {
      const media = await RtpPeer.open(systemNetwork, systemClock);
      t.teardown(() => media.close());
      const call = phone.call(`sip:${number}@127.0.0.1`);
      media.target = mediaAddress(await call.invite({ body: sdp(media.address) }));
      const hum = setInterval(() => media.sendAudio(sines([1100], 20)), 20);
      t.teardown(() => clearInterval(hum));
      await media.until(() => media.packets.length > 0);
      return Object.assign(call, { media });
    },
  });
}

function recordingIn(data) {
  const [name] = readdirSync(data, { recursive: true }).filter((path) => path.endsWith('.wav'));
  return name && statSync(`${data}/${name}`).size > 32_044 && `${data}/${name}`;
}

const loudest = (samples, hertz) =>
  Math.max(
    ...Array.from({ length: samples.length / 160 }, (_, at) =>
      levelAt(samples.subarray(160 * at, 160 * at + 160), hertz),
    ),
  );

/** On a slow machine, either side may begin late. */
function holdsBothSides(path) {
  const file = readFileSync(path);
  if (file.length < 44 + file.readUInt32LE(40)) return false;
  const { left, right } = sidesOf(file);
  return loudest(left, 1100) > -12 && loudest(right, 500) > -12;
}

for (const [engine, options] of ENGINES) {
  const wanted = { skip: options?.skip || needs('python3', 'python3').skip };
  t.test(`kill -9 loses no record, and leaves a recording that opens (${engine})`, wanted, async (t) => {
    const folder = t.testdir(FILES);
    const data = `${folder}/data`;
    const gateway = await started(t, folder, engine);
    await gateway.dial('7');
    const [earlier, last] = [await gateway.dial('1'), await gateway.dial('2')];
    await earlier.ask('BYE');
    await eventually(() => recordingIn(data) && holdsBothSides(recordingIn(data)));
    await last.ask('BYE');
    await gateway.stop('SIGKILL');
    t.has(recordsOf(data)[0], { to: '1', endedBy: 'remote' });
    t.equal(execFileSync('python3', ['-c', WAVE, recordingIn(data)], { encoding: 'utf8' }), '2 8000 True\n');

    appendFileSync(`${data}/records/${readdirSync(`${data}/records`).at(-1)}`, '{"format":1,"id":"');
    const next = await started(t, folder, engine);
    const records = (await (await next.get('/api/records')).text()).split(/(?<=\n)/).map((line) => JSON.parse(line));
    t.same(records.map(({ to }) => to).sort(), ['1', '2', '7']);
    const cutOff = records.find(({ to }) => to === '7');
    t.has(cutOff, { endedBy: 'crash', recording: recordingIn(data).slice(data.length + 1) });
    for (const id of [cutOff.id, cutOff.callId]) {
      const file = Buffer.from(await (await next.get(`/api/recordings/${encodeURIComponent(id)}`)).arrayBuffer());
      const { left, right } = sidesOf(file);
      t.equal(file.length, 44 + 4 * left.length);
      t.ok(loudest(left, 1100) > -12, 'the caller is on the left');
      t.ok(loudest(right, 500) > -12, 'the prompt is on the right');
      t.ok(loudest(right, 1100) < -40, 'the caller is not');
    }
    t.match(await (await next.get('/api/records?format=csv&number=7')).text(), /^id,callId,.*\r\n.*,crash,.*\r\n$/);
    for (const [path, status] of [
      ['/api/recordings/..%2F..%2Ftone', 404],
      ['/api/records?since=soon', 400],
      ['/api/records?format=xml', 400],
    ])
      t.equal((await next.get(path)).status, status, path);
    t.same(readdirSync(`${data}/live`), []);
  });
}

t.test('a disk that fills drops no call, and loses no record', needs('prlimit', 'util-linux'), async (t) => {
  const folder = t.testdir(FILES);
  const gateway = await started(t, folder);
  const limit = (bytes) => execFileSync('prlimit', [`--pid=${gateway.process.pid}`, `--fsize=${bytes}:`]);
  // It ends within the first record.
  limit(100);
  const recorded = await gateway.dial('7');
  for (const number of '123') t.equal((await (await gateway.dial(number)).ask('BYE')).status, 200);
  await gateway.printed(/cannot write call records.*EFBIG/);
  await gateway.printed(/cannot write recordings.*EFBIG/);
  t.has(await gateway.stats(), { calls: 1 });
  limit('unlimited');
  await eventually(() => recordLines(`${folder}/data`).length === 3 && recordingIn(`${folder}/data`));
  t.equal((await recorded.ask('BYE')).status, 200);
  t.equal(await gateway.stop(), 0);
  const records = recordsOf(`${folder}/data`);
  t.equal(records.map(({ to }) => to).join(''), '1237');
  t.equal(gateway.stderr.match(/cannot write/g).length, 2);
  t.ok(loudest(sidesOf(readFileSync(`${folder}/data/${records[3].recording}`)).right.subarray(4000), 500) > -12);
});
