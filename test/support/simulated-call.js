import { EventEmitter } from 'node:events';
import { pathToFileURL } from 'node:url';
import { Connection } from '../../dist/call/connection.js';
import { SystemFetcher } from '../../dist/document/fetcher.js';
import { Applications } from '../../dist/gateway/applications.js';
import { TypedSpeech } from '../../dist/testing/typed-speech.js';
import { virtualEngine } from './engines.js';
import { folderOf } from './groups.js';
import { LevelVoice, UTTERANCE } from './level-voice.js';
import { captureLog } from './log.js';
import { MemoryNetwork } from './memory-network.js';
import { RtpPeer } from './rtp-peer.js';
import { VirtualClock } from './virtual-clock.js';

class SimulatedLeg extends EventEmitter {
  ended = false;
  answered = false;

  constructor(clock, peer) {
    super();
    Object.assign(this, { clock, peer });
  }

  accept(media) {
    this.answered = true;
    this.peer.target = media;
    this.emit('stream', { remote: this.peer.address, codec: 'PCMU', payloadType: 0, eventType: 101, sending: true });
    this.clock.after(0, () => this.ended || this.emit('connected'));
  }

  ring() {}

  startEarlyMedia() {}

  reject(status) {
    if (this.answered || this.ended) return;
    this.status = status;
    this.end('local');
  }

  hangup() {
    this.reject(480);
    this.end('local');
  }

  end(by) {
    if (this.ended) return;
    this.ended = by;
    this.emit('ended', { by, reason: 'hung up' });
  }
}

/** Real interpreters and the real WASM engine on a virtual clock, with only the signalling simulated. */
export function simulation(t, { objects } = {}) {
  const clock = new VirtualClock();
  const network = new MemoryNetwork(clock);
  const logs = captureLog();
  const engine = virtualEngine({ clock, network, log: logs.log });
  const realFetcher = new SystemFetcher(clock);
  const fetcher = { fetch: (request) => clock.during(realFetcher.fetch(request)) };
  const voice = new LevelVoice(clock);
  const speech = new TypedSpeech(clock);
  const applications = new Applications({
    speech,
    clock,
    objects,
    fetcher,
    log: logs.log,
    synthesizer: voice,
    createChannel: () => engine.createChannel(),
  });
  t.teardown(() => Promise.all([applications.close(), engine.close(), realFetcher.close()]));

  /** A call that is alerting, and its caller. */
  async function ring() {
    const peer = await RtpPeer.open(network, clock);
    const leg = new SimulatedLeg(clock, peer);
    const parties = {
      callId: 'test',
      local: 'sip:1000@gateway.test',
      remote: 'sip:caller@phone.test',
      originator: 'remote',
      headers: {},
    };
    const channel = await engine.openChannel('127.0.0.1');
    const connection = new Connection(leg, parties, { channel, clock, log: logs.log });
    const heard = () => voice.transcribe(peer.heard);
    const hearing = (text) => clock.until(() => voice.transcribe(peer.packets.at(-1)?.samples ?? [])[0] === `${text}—`);
    return {
      connection,
      leg,
      peer,
      heard,
      /** Waits until this text is playing. */
      hearing,
      /** Waits until this text has been played to its end. */
      async after(text) {
        await hearing(text);
        await clock.advance(UTTERANCE + 40);
      },
      press: (keys) => peer.press(keys),
      /** Each reading is words, or words with a confidence. */
      say: (...readings) =>
        clock.resolve(speech.say(...readings.map((one) => (typeof one === 'string' ? { words: one } : one)))),
      hangup: () => leg.end('remote'),
      /** Waits for the call and all sessions to end, and gives what was heard. */
      async ended() {
        await clock.until(() => leg.ended && applications.stats.sessions + applications.stats.scriptContexts === 0);
        return heard();
      },
    };
  }

  async function dial(url) {
    await applications.warmUp();
    const caller = await ring();
    void applications.run(caller.connection, { url: new URL(url) });
    return caller;
  }

  return { ...logs, clock, engine, fetcher, voice, speech, applications, ring, dial };
}

export const vxml = (body, attributes = '') =>
  `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml" ${attributes}>\n${body}\n</vxml>`;

/** Writes the files, and calls the first. */
export async function callFiles(t, files, options) {
  const rig = simulation(t, options);
  const contents = typeof files === 'function' ? files(rig) : files;
  // tap's folder would be emptied by the test's next call, while this one is still reading it.
  const folder = folderOf(contents);
  return { ...rig, folder, ...(await rig.dial(pathToFileURL(`${folder}/${Object.keys(contents)[0]}`))) };
}
