import t from 'tap';
import { silence } from '../support/audio.js';
import { ccxmlRig } from '../support/ccxml.js';

const MAX_DELAY = 40;
const PHASES = [0, 1, 5, 10, 15, 19];

/** Sends 8 s with a click near the end, and gives how late that is heard. One early packet is held up by `hitch`. */
async function delayOf(t, phase, hitch) {
  const join = '<if cond="event$.connectionid == calls[1]"><join id1="calls[0]" id2="calls[1]"/></if>';
  const rig = await ccxmlRig(t, { 'connection.connected': join }, { shared: true });
  const [talker, listener] = [await rig.caller(), await rig.caller('1000', { formats: '8 101' })];
  await rig.clock.advance(100 + phase);
  const [start, click] = [rig.clock.now(), 7510];
  const speech = silence(8000).fill(8000, click * 8, click * 8 + 8);
  for (let time = 0; time < 8000; time += 20) {
    const leaves = time < 200 ? time : Math.max(time, 200 + hitch);
    rig.clock.after(leaves, () => talker.media.sendAudio(speech.subarray(time * 8, time * 8 + 160)));
  }
  await rig.clock.advance(8000);
  const loud = (sample) => sample > 4000;
  const { time, samples } = listener.media.packets.find((packet) => packet.samples.some(loud));
  return time + samples.findIndex(loud) / 8 - (start + click);
}

for (const [name, hitch] of [
  ['on a clean network', 0],
  ['some seconds after a hitch', 90],
]) {
  for (const phase of PHASES) {
    t.test(`a bridge adds at most ${MAX_DELAY} ms ${name}, ${phase} ms into the cycle`, async (t) => {
      const delay = await delayOf(t, phase, hitch);
      t.ok(delay > 0 && delay <= MAX_DELAY, `${delay} ms`);
    });
  }
}
