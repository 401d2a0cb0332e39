// A gateway on the virtual clock, with speech servers that can be killed and frozen.
import { Sandbox } from '../../dist/document/script/sandbox.js';
import { startSpeechServer } from '../../dist/speech/server/server.js';
import { join, levelAt, silence, sines } from './audio.js';
import { virtualEngine } from './engines.js';
import { gatewayRig } from './gateway-rig.js';
import { captureLog } from './log.js';

/** A word is 400 ms of its own pitch. */
const PITCHES = { red: 300, green: 500, blue: 1900, large: 2500, small: 2900 };
export const spoken = (text) =>
  join(...text.split(' ').flatMap((word) => [sines([PITCHES[word]], 400, { dbm0: -14 }), silence(60)]));

/** A word that has lost more than a packet is a mumble. */
function wordsIn(samples) {
  const frames = Array.from({ length: samples.length / 160 }, (_, index) =>
    samples.subarray(160 * index, 160 * (index + 1)),
  );
  const labels = frames.map((frame) => Object.keys(PITCHES).find((word) => levelAt(frame, PITCHES[word]) > -20) ?? '-');
  const runs = [...`${labels.join(' ')} `.matchAll(/([a-z]+ )\1*/g)];
  return runs.map(([run, word]) => (run.length / word.length >= 19 ? word.trim() : 'mumble')).join(' ');
}

/** Loaded now, since the virtual clock would not wait for that. */
const sandbox = new Sandbox();
(await sandbox.createContext()).close();

/** The network as one server sees it. */
function faulty(network) {
  const streams = new Set();
  const line = { state: 'up', received: [], drops: () => false };
  const passes = (bytes) => line.state === 'up' && !line.drops(bytes);
  const ifUp = (handler) => (bytes, from) => {
    if (bytes[0] < 0x80 && line.state === 'up') line.received.push(bytes.toString());
    if (passes(bytes)) handler(line.alter && bytes[0] < 0x80 ? Buffer.from(line.alter(bytes.toString())) : bytes, from);
  };
  const accept = (onStream) => (stream) => {
    streams.add(stream);
    const write = (bytes) =>
      passes(Buffer.from(bytes)) && stream.write(line.rewrite?.(Buffer.from(bytes).toString()) ?? bytes);
    const close = () => line.state === 'frozen' || stream.close();
    onStream({ ...stream, write, close, read: (onData, onClosed) => stream.read(ifUp(onData), onClosed) });
    if (line.state === 'dead') stream.close();
  };
  return Object.assign(line, {
    names: () => network.names(),
    localIpToward: () => network.localIpToward(),
    async bind(address, onDatagram) {
      const socket = await network.bind(address, ifUp(onDatagram));
      return { ...socket, send: (bytes, to) => passes(Buffer.from(bytes)) && socket.send(bytes, to) };
    },
    streams: { listen: (address, onStream) => network.streams.listen(address, accept(onStream)) },
    reset() {
      for (const stream of streams) stream.close();
      streams.clear();
    },
  });
}

async function startServer(t, rig, name, address) {
  const { clock, voice } = rig;
  const { log } = captureLog();
  const network = faulty(rig.network);
  const engine = virtualEngine({ clock, network, log });
  const decoded = [];
  const decoder = {
    async decode(samples) {
      decoded.push(wordsIn(samples));
      handle.lastUtterance = samples;
      return [{ words: handle.hears ?? decoded.at(-1), confidence: 0.9 }];
    },
  };
  const own = { speak: (text) => voice.speak(`${name}: ${text}`) };
  const server = await startSpeechServer({
    clock,
    network,
    log,
    engine,
    voice: own,
    decoder,
    sandbox,
    address,
    sipPort: 5060,
    rtspPort: 554,
  });
  t.teardown(() => clock.resolve(server.close().then(() => engine.close())));
  const handle = {
    network,
    decoded,
    /** What its decoder makes of any utterance. By default, the words that `spoken` put in. */
    hears: undefined,
    sessions: () => server.countSessions(),
    /** The MRCP requests with this method that it has got. */
    got: (method) => network.received.filter((text) => new RegExp(`^(MRCP/2.0 \\d+ )?${method} \\d+`, 'm').test(text)),
    kill() {
      network.state = 'dead';
      network.reset();
    },
    freeze() {
      network.state = 'frozen';
    },
    revive() {
      network.reset();
      network.state = 'up';
    },
  };
  return handle;
}

const ADDRESSES = { A: '127.0.0.11', B: '127.0.0.12', C: '127.0.0.13' };
export const uriOf = (name, version = 2) =>
  version === 2 ? `sip:${ADDRESSES[name]}:5060` : `rtsp://${ADDRESSES[name]}:554/media`;

/** By default A is the primary and B the backup. Each server puts its name before what it says. */
export async function speechRig(t, document, { version = 2, speech = {}, config = {}, files } = {}) {
  const pool = ['A', 'B'].map((name) => uriOf(name, version));
  const yaml = JSON.stringify({ application: 'app.vxml', speech: { tts: pool, asr: pool, ...speech }, ...config });
  const rig = await gatewayRig(t, { 'app.vxml': document, 'tipring.yaml': yaml, ...files });
  for (const [name, address] of Object.entries(ADDRESSES)) rig[name] = await startServer(t, rig, name, address);
  return Object.assign(rig, {
    stats: () => rig.clock.resolve(rig.gateway.stats()),
    /** Waits until this text is playing. */
    hearing: ({ media }, text) =>
      rig.clock.until(() => rig.voice.transcribe(media.packets.at(-1)?.samples ?? [])[0] === `${text}—`),
  });
}
