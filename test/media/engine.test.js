// One suite for both engines, on real sockets and the real clock.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fc from 'fast-check';
import t from 'tap';
import { startEngine } from '../../dist/media/start-engine.js';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { fromG711, isSilent, join, keyHertz, keyTones, levelAt, shareHeard, sines, toG711 } from '../support/audio.js';
import { ENGINES } from '../support/engines.js';
import { captureLog } from '../support/log.js';
import { streamTo } from '../support/media-call.js';
import { freePort, projectPath } from '../support/processes.js';
import { eventPayload, RtpPeer, rtpPacket } from '../support/rtp-peer.js';
import { CODES, heardDuringStall } from '../support/stall.js';

const clip = (level, samples) => ({ kind: 'clip', samples: new Int16Array(samples).fill(level) });
const [LOW, HIGH] = fromG711(toG711([1000, 4000]));
const finish = (channel, sound, options) =>
  new Promise((onFinished) => channel.play(sound, { ...options, onFinished }));

const VARIANTS = [
  ...ENGINES.map(([name, options]) => [name, name, options]),
  ['native without io_uring', ...ENGINES[0]],
];

for (const [title, name, options] of VARIANTS) {
  t.test(title, options, async (t) => {
    process.env.TIPRING_IO_URING = title === name ? '' : '0';
    const { log, problems } = captureLog();
    // No other test file uses these ports.
    const engine = startEngine({ name, log, ports: { first: 12_000, last: 12_999 } });
    t.teardown(() => engine.close());

    async function open(t, stream = {}, ip = '127.0.0.1') {
      const peer = await RtpPeer.open(systemNetwork, systemClock, ip);
      const channel = await engine.openChannel(ip);
      peer.target = channel.address;
      channel.connect({ ...streamTo(peer.address), ...stream });
      const presses = [];
      channel.on('key', (press) => {
        presses.push(press);
        peer.changed();
      });
      t.teardown(() => [channel.close(), peer.close()]);
      const morePackets = (count) =>
        peer.until(
          (
            (goal) => () =>
              peer.packets.length >= goal
          )(peer.packets.length + count),
        );
      await morePackets(1);
      return { peer, channel, presses, morePackets, keys: () => presses.map(({ key }) => key).join('') };
    }

    t.test('sends one stream whose numbers run on, with or without a prompt', async (t) => {
      const { peer, channel, morePackets } = await open(t);
      await finish(channel, clip(LOW, 500));
      await morePackets(2);
      const [first, ...rest] = peer.packets;
      t.ok(first.marker);
      for (const [index, packet] of rest.entries()) {
        const before = peer.packets[index];
        t.has(packet, { ssrc: first.ssrc, payloadType: 0, sequence: (before.sequence + 1) & 0xffff });
        // A marker owns up to frames that a stalled machine skipped.
        if (!packet.marker) t.equal((packet.timestamp - before.timestamp) >>> 0, 160);
      }
    });

    t.test('plays sounds back to back, to the sample', async (t) => {
      const { peer, channel, morePackets } = await open(t);
      channel.play(clip(LOW, 333));
      channel.play({ kind: 'silence', milliseconds: 5 });
      await finish(channel, clip(HIGH, 251));
      await morePackets(2);
      const start = peer.heard.indexOf(LOW);
      t.same(
        peer.heard.slice(start, start + 625),
        join(Array(333).fill(LOW), Array(40).fill(0), Array(251).fill(HIGH), [0]),
      );
    });

    t.test('plays a tone in A-law at its level and pitch', async (t) => {
      const { peer, channel, morePackets } = await open(t, { codec: 'PCMA', payloadType: 8 });
      await finish(channel, { kind: 'tone', hertz: [440, 620], dbm0: -16, milliseconds: 100 });
      await morePackets(2);
      const tone = join(...peer.packets.map(({ samples }) => samples).filter((samples) => !isSilent(samples)));
      t.equal(tone.length, 800);
      t.same(
        [440, 620].map((hertz) => Math.round(levelAt(tone, hertz))),
        [-16, -16],
      );
      t.equal(peer.packets[0].payloadType, 8);
    });

    t.test('hears keys as events, as tones in either law, and by signalling', async (t) => {
      const { peer, channel, presses, keys } = await open(t);
      peer.press('1*');
      peer.sendAudio(keyTones('2#'));
      peer.sendAudio(keyTones('D'), { payloadType: 8 });
      await peer.until(() => presses.length === 5);
      channel.signalKey('9');
      await peer.until(() => presses.length === 6);
      t.equal(keys(), '1*2#D9');
      t.same(
        presses.map(({ method }) => method),
        ['rfc4733', 'rfc4733', 'inband', 'inband', 'inband', 'info'],
      );
    });

    t.test('a key that is still down stops the prompt and drops all behind it', async (t) => {
      const { peer, channel, presses, morePackets } = await open(t);
      channel.play(clip(LOW, 800_000), { bargeIn: true, onFinished: () => t.fail('it was interrupted') });
      channel.play(clip(HIGH, 800), { onFinished: () => t.fail('it was dropped') });
      await peer.until(() => peer.heard.includes(LOW));
      peer.send({ payloadType: 101, marker: true, payload: eventPayload('5', 160) });
      await peer.until(() => presses.length === 1 && isSilent(peer.packets.at(-1).samples));
      await morePackets(3);
      t.same(presses, [{ key: '5', method: 'rfc4733', effect: 'barged-in' }]);
      t.notOk(peer.heard.includes(HIGH));
      await t.resolves(finish(channel, clip(HIGH, 160)), 'the next prompt plays');
    });

    t.test('a prompt without barge-in discards a key and plays on', async (t) => {
      const { peer, channel, presses, morePackets } = await open(t);
      channel.play(clip(LOW, 800_000));
      await peer.until(() => peer.heard.includes(LOW));
      peer.press('5');
      await peer.until(() => presses.length === 1);
      await morePackets(3);
      t.equal(presses[0].effect, 'discarded');
      t.equal(peer.packets.at(-1).samples[159], LOW);
    });

    t.test('plays and barges in while the JavaScript thread is blocked', async (t) => {
      const { peer, channel } = await open(t);
      channel.play(clip(LOW, 800_000), { bargeIn: true });
      const port = await freePort();
      channel.connect({ ...streamTo({ ip: '127.0.0.1', port }), rtcp: peer.rtcpSocket.address });
      await engine.census();
      const pressed = once(channel, 'key');
      const caller = [projectPath('test/support/interrupting-caller.js'), port, channel.address.port];
      t.equal(execFileSync(process.execPath, caller, { encoding: 'utf8', timeout: 60_000 }), 'prompt\nsilence\n');
      t.has(await pressed, [{ key: '7', effect: 'barged-in' }]);
    });

    t.test('queued prompts and a bridge go on for a second while the JavaScript thread is blocked', async (t) => {
      const { prompts, bridge } = await heardDuringStall(engine);
      t.same(prompts, CODES);
      // A talker that the machine holds up is concealed, so the benchmark is where each frame is counted.
      t.ok(bridge.filter((code) => CODES.includes(code)).length > 1);
    });

    t.test('sends a key as events and as tones', async (t) => {
      const { peer, channel, morePackets } = await open(t, { eventType: 96 });
      channel.play({ kind: 'key', key: '#', method: 'rfc4733', milliseconds: 60 });
      await finish(channel, { kind: 'key', key: '8', method: 'inband', milliseconds: 100 });
      await morePackets(2);
      const events = peer.packets.filter(({ payloadType }) => payloadType === 96);
      const ending = eventPayload('#', 480, true);
      t.same(
        events.map(({ payload }) => payload),
        [eventPayload('#', 160), eventPayload('#', 320), ending, ending, ending],
      );
      t.same(
        events.map(({ marker }) => marker),
        [true, false, false, false, false],
      );
      const tone = peer.heard.subarray(peer.heard.findIndex((sample) => sample > 8) - 1).subarray(0, 800);
      t.same(
        keyHertz('8').map((hertz) => Math.round(levelAt(tone, hertz))),
        [-10, -10],
      );
    });

    t.test("passes on the caller's audio in order, and says when it starts and stops", async (t) => {
      const { peer, channel } = await open(t);
      const [tapped, speech] = [[], []];
      channel.on('audio', (samples) => tapped.push(samples));
      channel.on('speech', (speaking) => speech.push(speaking));
      channel.listen({ tap: true, speech: true });
      await peer.until(() => tapped.length > 0);
      const sound = join(sines([300], 80), sines([1100], 80), sines([500], 80));
      const packet = (index) => ({
        sequence: index,
        timestamp: 640 * index,
        payload: toG711(sound.subarray(640 * index, 640 * index + 640)),
      });
      for (const index of [0, 2, 1]) peer.send(packet(index));
      await peer.until(() => speech.length === 2);
      t.same(speech, [true, false]);
      t.ok(shareHeard(join(...tapped), sound) > 0.6);
    });

    t.test('counts and drops malformed packets, and the call goes on', async (t) => {
      const { peer, presses, keys } = await open(t);
      const before = await engine.census();
      const sound = rtpPacket({ payload: Buffer.alloc(160, 0xff) });
      const flagged = (flags) => Buffer.concat([Buffer.from([flags]), sound.subarray(1, 40)]);
      const malformed = [
        Buffer.alloc(0),
        sound.subarray(0, 11),
        flagged(0x40),
        flagged(0x8f),
        flagged(0x90),
        flagged(0xa0),
      ];
      malformed.push(
        rtpPacket({ payload: Buffer.alloc(9000) }),
        rtpPacket({ payloadType: 101, payload: Buffer.alloc(3) }),
      );
      for (const datagram of malformed) peer.socket.send(datagram, peer.target);
      peer.press('1');
      await peer.until(() => presses.length === 1);
      t.equal((await engine.census()).malformedPackets - before.malformedPackets, malformed.length);

      for (const bytes of fc.sample(fc.uint8Array({ minLength: 2, maxLength: 200, size: 'max' }), {
        seed: 1,
        numRuns: 100,
      })) {
        peer.socket.send(Buffer.from([0x80 | (bytes[0] & 0x3f), 0, ...bytes]), peer.target);
      }
      peer.press('2');
      await peer.until(() => presses.length === 2);
      t.equal(keys(), '12');
    });

    t.test("ignores a stranger's packets once the peer has been heard", async (t) => {
      const { peer, presses, keys } = await open(t);
      const stranger = Object.assign(await RtpPeer.open(systemNetwork, systemClock), { target: peer.target });
      t.teardown(() => stranger.close());
      peer.press('1');
      stranger.press('2');
      peer.press('3');
      await peer.until(() => presses.length >= 2);
      t.equal(keys(), '13');
    });

    t.test('calls share one copy of a prompt, which goes when the last is done', async (t) => {
      const calls = [await open(t), await open(t), await open(t)];
      const prompt = clip(LOW, 800_000);
      for (const { channel } of calls) channel.play(prompt);
      t.has(await engine.census(), { channels: 3, clips: 1, clipSamples: 800_000 });
      calls[0].channel.stop();
      calls[1].channel.close();
      t.has(await engine.census(), { channels: 2, clips: 1 });
      calls[2].channel.close();
      t.has(await engine.census(), { clips: 0, clipSamples: 0 });
    });

    t.test('skips a port that is in use, and says when none is left', async (t) => {
      const { channel } = await open(t);
      const { port } = channel.address;
      const cramped = startEngine({ name, log, ports: { first: port, last: port + 1 } });
      t.teardown(() => cramped.close());
      await t.rejects(cramped.openChannel('127.0.0.1'), { message: `no RTP port is free in ${port}-${port + 1}` });
      channel.close();
      await engine.census();
      t.equal((await cramped.openChannel('127.0.0.1')).address.port, port);
    });

    t.test('nothing is left, and nothing went wrong', async (t) => {
      t.has(await engine.census(), { channels: 0, clips: 0 });
      t.same(problems(), []);
    });
  });
}
