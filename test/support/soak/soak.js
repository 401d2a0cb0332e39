// A seeded mix of calls, with all the parties that it needs. It runs on real time and sockets, or on virtual ones.
import { Random } from '../random.js';
import { Callees } from './callees.js';
import { Caller } from './caller.js';
import { SCRIPTS } from './scripts.js';
import { SpeechServer } from './speech-server.js';
import { startWeb } from './web.js';

const SHARE_WHO_LEAVE = 0.4;
/** About as long as the scripts take. */
const LATEST_LEAVING = 1000;
const LONGEST_THINKING = 300;
const SPEECH_FAILURE_RATE = 0.04;
/** Three times the usual number. On a busy machine, more calls would only make each of them slower. */
const MAX_UNDER_WAY = 100;
const TOTAL_WEIGHT = SCRIPTS.reduce((sum, { weight }) => sum + weight, 0);

function pickScript(random) {
  let left = random.between(0, TOTAL_WEIGHT);
  return SCRIPTS.find(({ weight }) => {
    left -= weight;
    return left < 0;
  });
}

export class Soak {
  /** Each call that has ended, counted by its script's family and then as `completed`, `cancelled`, `left` or `wrong`. */
  tally = {};
  #onSurprise;
  #world;
  #random;
  #web;
  #flaky;
  #steady;

  /** Starts the servers that the gateway's configuration names. `onSurprise` hears of each call that ends wrongly. */
  static async prepare({ network, clock, seed, onSurprise }) {
    const soak = new Soak();
    soak.#onSurprise = onSurprise;
    // With only these two, the peers wait for a virtual clock and do not run it.
    soak.#world = { network, clock: { now: () => clock.now(), after: (...args) => clock.after(...args) } };
    soak.#random = new Random(seed);
    soak.#web = await startWeb();
    const forSpeech = { ...soak.#world, random: new Random(-seed) };
    soak.#flaky = await SpeechServer.start(forSpeech, SPEECH_FAILURE_RATE);
    soak.#steady = await SpeechServer.start(forSpeech, 0);
    return soak;
  }

  /** The text of the gateway's configuration file. */
  get configuration() {
    const speechOf = ({ pool: [first, second], ...settings }) => {
      const pool = [this.#flaky.uris[first], this.#steady.uris[second]];
      return { tts: pool, asr: pool, ...settings };
    };
    const routes = SCRIPTS.map(({ name, path, shared, speech }) => [
      name,
      { uri: `${this.#web.origin}/${path}`, session: shared && 'shared', speech: speech && speechOf(speech) },
    ]);
    return JSON.stringify({ routes: Object.fromEntries(routes) });
  }

  async connect(gateway) {
    Object.assign(this.#world, { gateway, callees: await Callees.open(this.#world, gateway) });
  }

  /** Places one call of each script. */
  callEachScript() {
    return Promise.all(SCRIPTS.map((script) => this.#place({ script, thinking: 0 })));
  }

  /** Starts each call on time unless too many are under way, and resolves when all have ended. */
  async callAtRandom(count, perSecond) {
    const { clock } = this.#world;
    const start = clock.now();
    const underWay = new Set();
    for (let index = 0; index < count; index++) {
      const early = start + (1000 * index) / perSecond - clock.now();
      // After a stall the calls catch up gradually, since a burst could overflow the gateway's socket.
      await new Promise((resolve) => clock.after(Math.max(early, 10), resolve));
      if (underWay.size === MAX_UNDER_WAY) await Promise.race(underWay);
      const call = this.#place(this.#nextPlan()).then(() => underWay.delete(call));
      underWay.add(call);
    }
    await Promise.all(underWay);
  }

  /** What the gateway holds, by its own `stats()` and as the other parties see it. */
  countsWith({ calls, sessions, scriptContexts, conferences, mediaChannels, promptBuffers, speechServers }) {
    return {
      ...{ calls, sessions, scriptContexts, conferences, mediaChannels, promptBuffers },
      speechEngines: speechServers.reduce((sum, { engines }) => sum + engines, 0),
      calleesOnTheLine: this.#world.callees.calls.size,
      mrcpSessions: this.#flaky.sessions.size + this.#steady.sessions.size,
    };
  }

  /** Whether a warning or an error in the gateway's log is about a fault that the soak has caused. */
  explains(message) {
    const causes = [`${this.#web.origin}/faulty/`, this.#flaky.uris.v1, this.#flaky.uris.v2];
    return causes.some((cause) => message.includes(cause)) || /^the transfer failed with (486|603)$/.test(message);
  }

  close() {
    for (const party of [this.#web, this.#flaky, this.#steady, this.#world.callees]) party?.close();
  }

  #nextPlan() {
    const random = this.#random;
    return {
      script: pickScript(random),
      thinking: random.between(0, LONGEST_THINKING),
      // Most stages of a call pass in its first few milliseconds, so those get a large share.
      leavesAfter: random.next() < SHARE_WHO_LEAVE ? LATEST_LEAVING * random.next() ** 3 : undefined,
    };
  }

  async #place(plan) {
    const { name, family, ends } = plan.script;
    const { how, id } = await Caller.call(this.#world, plan);
    const gaveUp = plan.leavesAfter !== undefined && (how === 'cancelled' || how === 'left');
    const kind = how === ends ? 'completed' : gaveUp ? how : 'wrong';
    this.tally[family] ??= { completed: 0, cancelled: 0, left: 0, wrong: 0 };
    this.tally[family][kind]++;
    if (kind === 'wrong') this.#onSurprise(`${name} (${id}) ended as "${how}", not as "${ends}"`);
  }
}
