import { existsSync, readdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { SystemFetcher } from '../../dist/document/fetcher.js';
import { assembleGateway } from '../../dist/gateway/gateway.js';
import { DEFAULT_SETTINGS } from '../../dist/gateway/settings.js';
import { startEngine } from '../../dist/media/start-engine.js';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { EmbeddedVoice } from '../../dist/speech/embedded/voice.js';
import { isSilent, sines, wav } from '../support/audio.js';
import { ENGINES } from '../support/engines.js';
import { captureLog } from '../support/log.js';
import { RtpPeer } from '../support/rtp-peer.js';
import { vxml } from '../support/simulated-call.js';
import { mediaAddress, SipPeer, sdp } from '../support/sip-peer.js';

const CALLS = 1000;
const AT_ONCE = 20;

const APP = vxml(`<form><field name="key" type="digits?length=1">
  <audio src="prompt.wav"/>
  <filled><if cond="key == 1"><exit/><else/><goto next="missing.vxml"/></if></filled>
  <error><exit/></error>
</field></form>`);

async function answered(call, media) {
  const answer = await call.invite({ body: sdp(media.address) });
  media.target = mediaAddress(answer);
  await media.until(() => media.packets.some(({ samples }) => !isSilent(samples)));
}

async function pressAndAwaitBye(call, media, key) {
  await answered(call, media);
  media.press(key);
  call.peer.respond(await call.request('BYE'), 200);
}

/** Calls that end at every stage, and by either side. */
const ENDINGS = [
  (call, media) => pressAndAwaitBye(call, media, '1'),
  (call, media) => pressAndAwaitBye(call, media, '2'),
  (call, media) => answered(call, media).then(() => call.ask('BYE')),
  (call, media) => call.invite({ body: sdp(media.address) }).then(() => call.ask('BYE')),
  async (call, media) => {
    const invite = call.send('INVITE', { body: sdp(media.address) });
    call.send('CANCEL', invite);
    const response = await call.response(invite);
    call.to = response.header('To');
    call.send('ACK', invite);
    if (response.status === 200) await call.ask('BYE');
  },
];

const descriptors = () => (existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd').length : undefined);
const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;

for (const [name, options] of ENGINES) {
  t.test(`after ${CALLS} calls on the ${name} engine, nothing is left`, options, async (t) => {
    const { log, problems } = captureLog();
    const folder = t.testdir({ 'app.vxml': APP, 'prompt.wav': wav(sines([440], 60_000)) });
    const gateway = await assembleGateway({
      settings: {
        ...DEFAULT_SETTINGS,
        sip: { ...DEFAULT_SETTINGS.sip, port: 0 },
        application: { url: pathToFileURL(`${folder}/app.vxml`) },
      },
      engine: startEngine({ name, log }),
      fetcher: new SystemFetcher(systemClock),
      voice: new EmbeddedVoice(),
      clock: systemClock,
      network: systemNetwork,
      log,
    });
    t.teardown(() => gateway.close());
    const held = async () => {
      const { calls, sessions, scriptContexts, mediaChannels, promptBuffers } = await gateway.stats();
      return {
        calls,
        sessions,
        scriptContexts,
        mediaChannels,
        promptBuffers,
        descriptors: descriptors(),
        timers: timers(),
      };
    };
    const before = await held();

    let placed = 0;
    async function line() {
      const phone = Object.assign(await SipPeer.open(systemNetwork, systemClock), { target: gateway.sipAddress });
      while (placed < CALLS) {
        const ending = ENDINGS[placed++ % ENDINGS.length];
        const media = await RtpPeer.open(systemNetwork, systemClock);
        await ending(phone.call(), media);
        media.close();
      }
      phone.close();
    }
    await Promise.all(Array.from({ length: AT_ONCE }, line));

    // The last calls' ends are still on their way. Each look takes a turn of the media thread.
    let after = await held();
    for (let looks = 0; looks < 5000 && JSON.stringify(after) !== JSON.stringify(before); looks++) after = await held();
    t.same(after, before);
    t.has(before, { calls: 0, sessions: 0, scriptContexts: 0, mediaChannels: 0, promptBuffers: 0 });
    t.ok((await gateway.stats()).callsTaken >= 0.8 * CALLS);
    t.same(
      problems().filter((line) => !line.includes('missing.vxml')),
      [],
    );
  });
}
