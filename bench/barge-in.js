// The time from key down to the last prompt packet, over real SIP and RTP, against `tipring serve`.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemClock } from '../dist/runtime/clock.js';
import { systemNetwork } from '../dist/runtime/network.js';
import { isSilent, join, keyTone, silence, sines, wav } from '../test/support/audio.js';
import { ENGINES } from '../test/support/engines.js';
import { serve } from '../test/support/processes.js';
import { eventPayload, RtpPeer } from '../test/support/rtp-peer.js';
import { mediaAddress, SipPeer, sdp } from '../test/support/sip-peer.js';
import { MACHINE, printTable, verdict } from './table.js';

const TRIALS = 40;
const AT_ONCE = 4;
const HOLDS = [60, 1000];
const APP =
  '<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml"><form><field name="x" type="digits"><audio src="prompt.wav"/></field></form></vxml>';

/** Sends a packet every 20 ms, and gives the time at which the first left. */
async function paced(count, send) {
  const start = performance.now();
  for (let index = 0; index < count; index++) {
    send(index);
    await sleep(start + 20 * (index + 1) - performance.now());
  }
  return start;
}

/** Each holds a key, and gives the moment of key down. */
const METHODS = {
  'RFC 4733': {
    target: 20,
    press: (media, hold) =>
      paced(hold / 20, (index) => {
        const payload = eventPayload('5', 160 * (index + 1), index + 1 === hold / 20);
        media.send({ payloadType: 101, marker: index === 0, payload });
      }),
  },
  'in-band': {
    target: 60,
    // The tone starts within a packet, which a phone can send only once it is full.
    async press(media, hold, trial) {
      const lead = trial % 20;
      const audio = join(silence(lead), keyTone('5', hold), silence(20 - lead));
      const sent = await paced(audio.length / 160, (index) =>
        media.sendAudio(audio.subarray(160 * index, 160 * index + 160)),
      );
      return sent - (20 - lead);
    },
  },
};

async function measure(phone, press, hold, trial) {
  const media = await RtpPeer.open(systemNetwork, systemClock);
  const call = phone.call();
  media.target = mediaAddress(await call.invite({ body: sdp(media.address) }));
  const lastSound = () => media.packets.findLast(({ samples }) => !isSilent(samples));
  await media.until(lastSound);
  // Spreads key down over the gateway's 20 ms cycle.
  await sleep(100 + ((trial * 7) % 20));
  const keyDown = await press(media, hold, trial);
  await sleep(200);
  await call.ask('BYE');
  media.close();
  return lastSound().time - keyDown;
}

async function* rowsFor(engine, app, lifetime) {
  const gateway = await serve(lifetime, [app, '--engine', engine, '--log-level=warn']);
  const phone = Object.assign(await SipPeer.open(systemNetwork, systemClock), { target: gateway.address });
  for (const [method, { target, press }] of Object.entries(METHODS)) {
    for (const hold of HOLDS) {
      const times = [];
      while (times.length < TRIALS) {
        const trials = Array.from({ length: AT_ONCE }, (_, index) => measure(phone, press, hold, times.length + index));
        times.push(...(await Promise.all(trials)));
      }
      const [median, worst] = [times.sort((a, b) => a - b)[TRIALS / 2], times.at(-1)];
      yield [engine, method, hold, median.toFixed(1), worst.toFixed(1), target, verdict(worst <= target)];
    }
  }
  phone.close();
  await gateway.stop('SIGINT');
}

const folder = mkdtempSync(`${tmpdir()}/tipring-bench-`);
const lifetime = { teardown: (stop) => process.on('exit', stop), on() {} };
lifetime.teardown(() => rmSync(folder, { recursive: true }));
writeFileSync(`${folder}/app.vxml`, APP);
writeFileSync(`${folder}/prompt.wav`, wav(sines([440], 10_000)));

console.log(`Key down to the last prompt packet, in ms. ${TRIALS} calls a row, on ${MACHINE}.`);
console.log('Below zero means that the last packet had left before the key went down.\n');
const rows = [];
for (const [engine, { skip }] of ENGINES) {
  if (skip) console.log(skip);
  else for await (const row of rowsFor(engine, `${folder}/app.vxml`, lifetime)) rows.push(row);
}
printTable(['Engine', 'Keys', 'Held for', 'Median', 'Worst', 'Target', 'Result'], rows);
