import { writeFileSync } from 'node:fs';
import t from 'tap';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { keyTones, toG711 } from '../support/audio.js';
import { demoPromptsIn } from '../support/demo.js';
import { ENGINES } from '../support/engines.js';
import { serve } from '../support/processes.js';
import { RtpPeer } from '../support/rtp-peer.js';
import { NEEDS_SIPP, sipp, steps } from '../support/sipp.js';

const KEYS = '12468#';
const capture = (key) => `/usr/share/sip-tester/dtmf_2833_${key === '#' ? 'pound' : key}.pcap`;

const METHODS = {
  'RFC 4733 events from its captures': {
    press: [...KEYS].flatMap((key) => [steps.exec('play_pcap_audio', capture(key)), steps.pause(250)]),
    skip: process.getuid?.() !== 0 && 'SIPp needs root to replay a capture',
  },
  'tones in A-law': { press: [steps.exec('rtp_stream', 'keys.alaw,1,8')], payloadType: 8 },
  INFO: { press: [...KEYS].map((key, index) => steps.info(key, 2 + index)) },
};

for (const [engine, options] of ENGINES) {
  t.test(`SIPp on the ${engine} engine`, { skip: NEEDS_SIPP.skip || options.skip }, async (t) => {
    const gateway = await serve(t, ['--engine', engine]);
    t.jobs = 3;

    const tests = Object.entries(METHODS).map(([method, { press, payloadType, skip }]) =>
      t.test(`interrupts the menu with ${method}, and hears its digits`, { skip }, async (t) => {
        const ear = await RtpPeer.open(systemNetwork, systemClock);
        t.teardown(() => ear.close());
        const folder = t.testdir();
        writeFileSync(`${folder}/keys.alaw`, toG711(keyTones(KEYS), 'PCMA'));
        const scenario = [steps.call(ear.address.port, payloadType), steps.pause(1500), ...press, steps.awaitBye()];
        const caller = await sipp(t, folder, gateway.address, scenario);
        t.equal(await caller.exited, 0, 'SIPp counts the call as a success', { stderr: caller.stderr });
        t.same(await demoPromptsIn(ear.heard), ['readBack', 'goodbye']);
        t.ok(ear.packets.every((packet) => packet.payloadType === (payloadType ?? 0)));
      }),
    );
    await Promise.all(tests);

    await t.test('completes a burst of calls with its own scenario', async (t) => {
      const caller = await sipp(t, t.testdir(), gateway.address, 'uac', ['-m', '50', '-r', '50', '-d', '100']);
      t.equal(await caller.exited, 0, 'SIPp counts every call as a success', { stderr: caller.stderr });
    });
  });
}
