// A speech server on the virtual clock, and a bare MRCPv2 client for it.
import { Sandbox } from '../../dist/document/script/sandbox.js';
import { Grammars } from '../../dist/grammar/grammars.js';
import { mrcpV2Reader, writeMrcpV2 } from '../../dist/speech/mrcp/wire/message.js';
import { hasPocketsphinx } from '../../dist/speech/server/local-server.js';
import { startSpeechServer } from '../../dist/speech/server/server.js';
import { virtualEngine } from './engines.js';
import { LevelVoice } from './level-voice.js';
import { captureLog } from './log.js';
import { MemoryNetwork } from './memory-network.js';
import { RtpPeer } from './rtp-peer.js';
import { readMessage, writeMessage } from './sip-peer.js';
import { VirtualClock } from './virtual-clock.js';

export const IP = '127.0.0.1';
export const needsSphinx = () => ({
  skip: !hasPocketsphinx() && 'pocketsphinx is not installed (Debian: pocketsphinx pocketsphinx-en-us)',
});
export const abnf = (rule) => `#ABNF 1.0;\nlanguage en-US;\ntag-format <semantics/1.0>;\nroot $main;\n$main = ${rule};`;
export const compile = (rule) => new Grammars(undefined, new Sandbox()).fromText(abnf(rule));

/** Hears `heard` in every utterance, and keeps each utterance. */
export function fixedDecoder(...heard) {
  const decoder = { heard, utterances: [] };
  decoder.decode = async (samples) => decoder.utterances.push(samples) && decoder.heard;
  return decoder;
}

export async function virtualServer(t, options = {}) {
  const clock = new VirtualClock();
  clock.takeOverGlobalTimers(t);
  const parts = { clock, network: new MemoryNetwork(clock), log: captureLog().log, voice: new LevelVoice(clock) };
  const engine = virtualEngine(parts);
  // The script engine loads in real time, which the clock has to wait for.
  const scripts = new Sandbox(clock);
  const sandbox = { createContext: () => clock.during(scripts.createContext()) };
  const server = await startSpeechServer({ ...parts, engine, sandbox, ...options });
  t.teardown(() => clock.resolve(server.close()).then(() => engine.close()));
  return { ...parts, server, rtp: await RtpPeer.open(parts.network, clock) };
}

/** One session, with these resources on one audio line. */
export async function openSession(t, resources, options) {
  const rig = await virtualServer(t, options);
  const { clock, network, server, rtp } = rig;
  const [sip, messages] = [[], []];
  const socket = await network.bind({ ip: IP, port: 5060 }, (bytes) => sip.push(readMessage(String(bytes))));
  const offer = [
    ...['v=0', `o=- 1 1 IN IP4 ${IP}`, 's=-', `c=IN IP4 ${IP}`, 't=0 0'],
    ...resources.flatMap((name) => ['m=application 9 TCP/MRCPv2 1', `a=resource:${name}`, 'a=cmid:1']),
    ...[`m=audio ${rtp.address.port} RTP/AVP 0 101`, 'a=rtpmap:101 telephone-event/8000', 'a=mid:1', ''],
  ].join('\r\n');
  const headers = {
    Via: `SIP/2.0/UDP ${IP}:5060;branch=z9hG4bK1`,
    From: `<sip:client@${IP}>;tag=1`,
    To: `<${server.sipUri}>`,
    'Call-ID': 'session',
    CSeq: '1 INVITE',
    Contact: `<sip:${IP}:5060>`,
    'Content-Type': 'application/sdp',
  };
  socket.send(Buffer.from(writeMessage(`INVITE ${server.sipUri} SIP/2.0`, headers, offer)), server.sipAddress);
  const { status, body: answer } = await clock.until(() => sip.find((response) => response.status >= 200));
  if (status !== 200) return { ...rig, status };
  const portOf = (type) => Number(new RegExp(`m=${type} (\\d+)`).exec(answer)[1]);
  rtp.target = { ip: IP, port: portOf('audio') };
  const stream = await network.streams.connect({ ip: IP, port: portOf('application') }, { localIp: IP });
  const reader = mrcpV2Reader();
  stream.read((bytes) => messages.push(...reader.push(bytes)), Boolean);
  const take = async (wanted) =>
    messages.splice(messages.indexOf(await clock.until(() => messages.find(wanted), 20_000)), 1)[0];
  let lastId = 0;
  const ask = (method, headers = {}, body = '', id = ++lastId) => {
    const channel = { 'channel-identifier': /a=channel:(\S+)/.exec(answer)[1] };
    stream.write(writeMrcpV2({ kind: 'request', method, id, headers: { ...channel, ...headers }, body }));
    return take((message) => message.kind === 'response' && message.id === id);
  };
  return { ...rig, answer, stream, messages, ask, event: (name) => take((message) => message.name === name) };
}
