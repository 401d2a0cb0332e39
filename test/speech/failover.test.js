// Pools under faults at awkward moments, with the real client, scripted servers and no audio.
import { EventEmitter } from 'node:events';
import t from 'tap';
import { MrcpClient } from '../../dist/speech/mrcp/client.js';
import { Pools } from '../../dist/speech/pools/pools.js';
import { SPEECH_DEFAULTS } from '../../dist/speech/pools/settings.js';
import { BARGE_IN } from '../../dist/speech/speech.js';
import { captureLog } from '../support/log.js';
import { MemoryNetwork } from '../support/memory-network.js';
import { MrcpPeer, nlsml } from '../support/mrcp-peer.js';
import { MEDIA } from '../support/mrcp-rig.js';
import { Random } from '../support/random.js';
import { VirtualClock } from '../support/virtual-clock.js';

const PASSAGE = ['One ', 'a', 'two. Three ', 'b', 'four.', 'c'].map((word, index) =>
  index % 2 ? { kind: 'mark', name: word } : { kind: 'text', text: word },
);
const grammarOf = (text) => ({
  grammar: { mode: 'voice', remote: { mediaType: 'application/srgs', text }, match: () => ({ complete: false }) },
});
const QUESTION = { grammars: ['a', 'b'].map(grammarOf), timeout: 1000, maxSpeech: 2000, confidence: 0.5, nBest: 1 };

/** Has a peer answer in order, each time after `delay()` ms, and take 100 ms over each mark and each end. */
function serve(peer, clock, delay) {
  let free = 0;
  const later = (action) => {
    free = Math.max(free + 1, clock.now() + delay());
    clock.after(free - clock.now(), () => peer.frozen || action());
  };
  const steps = (request) => {
    const marks = [...request.body.matchAll(/<mark name="(\d+)"/g)].map(([, name]) => `Speech-Marker: ${name}`);
    const end = () => request.complete('000 done', request.method === 'SPEAK' ? '' : nlsml('yes'));
    return [...marks.map((mark) => () => request.event('SPEECH-MARKER', [mark])), end];
  };
  for (const method of ['INVITE', 'SETUP', 'SET-PARAMS', 'DEFINE-GRAMMAR', 'STOP', 'BARGE-IN-OCCURRED'])
    peer.on[method] = (request, usual) => later(() => usual(request));
  peer.on.SPEAK = peer.on.RECOGNIZE = (request, usual) =>
    later(() => {
      usual(request);
      for (const [index, step] of steps(request).entries()) clock.after(100 * (index + 1), () => peer.frozen || step());
    });
}

/** Each of `members` is a server's settings, and the `kind` of its URI. */
async function poolRig(t, members, { delay = () => 10, ...settings } = {}) {
  const clock = new VirtualClock();
  clock.takeOverGlobalTimers(t);
  const [network, { log, problems }] = [new MemoryNetwork(clock), captureLog()];
  const peers = await Promise.all(members.map(() => MrcpPeer.start(network)));
  for (const peer of peers) serve(peer, clock, delay);
  /** The media channels and tapes that are open. */
  const open = new Set();
  const tracked = (thing, ...idle) => {
    open.add(thing);
    return Object.assign(thing, ...idle.map((name) => ({ [name]() {} })), { close: () => open.delete(thing) });
  };
  const media = { ...MEDIA, newTape: () => tracked({}, 'seal') };
  const createChannel = () =>
    tracked(Object.assign(new EventEmitter(), media), 'connect', 'watch', 'record', 'play', 'stop');
  const pools = new Pools({ client: new MrcpClient({ clock, network, log }), clock, log, createChannel });
  const pool = members.map(({ kind = 'v2', ...member }, priority) => ({
    uri: peers[priority].uris[kind],
    priority,
    weight: 1,
    ...member,
  }));
  const usual = { ...SPEECH_DEFAULTS, tts: new Map([['*', pool]]), asr: new Map([['*', pool]]) };
  pools.configure({ ...usual, ...settings });
  const servers = (key) => pools.stats.speechServers.map((server) => server[key]);
  return {
    ...{ clock, peers, pools, usual, media, problems, servers },
    newCall: (tables) => pools.forCall(log, tables),
    async assertNothingLeft() {
      await clock.advance(5000);
      t.same([open.size, servers('engines').filter(Boolean)], [0, []], 'nothing is held');
      await clock.resolve(pools.close());
      for (const peer of peers) peer.kill();
      await clock.advance(1);
      t.same([clock.pendingTimers, network.openSockets], [0, 0], 'nothing is left');
    },
  };
}

/** `done` gives the marks that were passed or handed back, and whether servers spoke it all. */
function speak(call) {
  const [abort, added] = [new AbortController(), []];
  const done = call.speak(PASSAGE, { signal: abort.signal, add: (item) => added.push(item) }).then((rest) => {
    abort.abort();
    return { marks: [...added, ...rest].map(({ name }) => name).join(''), served: rest.length === 0 };
  });
  return { done, cancel: () => abort.abort(BARGE_IN) };
}

function listen(call) {
  const abort = new AbortController();
  const recognition = call.recognize(QUESTION, {}, abort.signal);
  recognition.startTimers();
  return { done: recognition.result.then(({ type }) => type), cancel: () => abort.abort() };
}

for (const seed of [1, 2]) {
  t.test(`under random faults every request settles, and nothing stays held (seed ${seed})`, async (t) => {
    const random = new Random(seed);
    const members = ['v2', 'v1'].map((kind) => ({ kind, capacity: 4, parameters: { 'Logging-Tag': 'x' } }));
    const rig = await poolRig(t, seed % 2 ? members : members.reverse(), { delay: () => random.below(60) });
    const { clock, peers } = rig;
    const pause = (most) => new Promise((resolve) => clock.after(random.below(most), resolve));
    const faults = [
      (peer) => peer.dropConnections(),
      (peer) => peer.sessions.at(-1)?.end(),
      (peer) => peer.requests.at(-1)?.write('nonsense\r\n\r\n'),
      (peer) => peer.requests.at(-1)?.respond(501),
      (peer) => {
        peer.frozen = true;
        clock.after(random.below(1500), () => Object.assign(peer, { frozen: false }));
      },
    ];
    const [outcomes, requests] = [new Set(), []];
    let slowest = 0;
    const placeCall = async () => {
      await pause(20_000);
      const call = rig.newCall({ hold: random.pick(['call', 'request']), standby: random.pick([true, false]) });
      const hangUp = pause(4000).then(() => call.close());
      for (let turn = 0; turn < 4; turn++) {
        const [start, { done, cancel }] = [clock.now(), random.pick([speak, listen])(call)];
        const interrupted = pause(1000).then(cancel);
        const settled = done.then((outcome) => {
          outcomes.add(outcome.marks ?? outcome);
          slowest = Math.max(slowest, clock.now() - start);
        });
        await Promise.race([settled, interrupted]);
        requests.push(settled);
      }
      await hangUp;
    };
    for (let count = 0; count < 25; count++) void pause(22_000).then(() => random.pick(faults)(random.pick(peers)));
    await clock.resolve(Promise.all(Array.from({ length: 25 }, placeCall)).then(() => Promise.all(requests)));
    t.same([...outcomes].sort(), ['abc', 'match', 'unavailable'], 'each mark comes once, in order');
    // Each is cancelled within 1 s, and by then may be waiting for the last server to confirm a STOP.
    t.ok(slowest <= 1000 + SPEECH_DEFAULTS.timeout, `the slowest took ${slowest} ms`);
    t.ok(rig.pools.stats.speechFailovers >= 5, `${rig.pools.stats.speechFailovers} failovers`);
    await rig.assertNothingLeft();
  });
}

for (const hold of ['call', 'request']) {
  t.test(`held for the ${hold}, a call’s last seat serves the request that follows a barge-in`, async (t) => {
    const { clock, peers, newCall } = await poolRig(t, [{ capacity: 1 }], { hold });
    const call = newCall();
    const first = speak(call);
    await clock.until(() => peers[0].got('SPEAK').length > 0);
    first.cancel();
    t.same(await clock.resolve(speak(call).done), { marks: 'abc', served: true });
    t.equal(peers[0].sessions.length, hold === 'call' ? 1 : 2);
  });
}

t.test('a server that dies during STOP is passed over by the next request', async (t) => {
  const { clock, peers, newCall, servers } = await poolRig(t, [{}, {}]);
  const call = newCall();
  const first = listen(call);
  await clock.until(() => peers[0].got('RECOGNIZE').length > 0);
  peers[0].on.STOP = () => peers[0].kill();
  first.cancel();
  await clock.advance(1);
  t.same(servers('up'), [false, true]);
  t.equal(await clock.resolve(listen(call).done), 'match');
});

t.test('a question that is over defines no more grammars', async (t) => {
  const { clock, peers, newCall } = await poolRig(t, [{}]);
  const { cancel } = listen(newCall());
  await clock.until(() => peers[0].requests.length > 0);
  cancel();
  await clock.advance(100);
  t.equal(peers[0].requests.map(({ method }) => method).join(), 'DEFINE-GRAMMAR,STOP');
});

t.test('a hang-up does not wait for the response to SET-PARAMS', async (t) => {
  const { clock, peers, newCall } = await poolRig(t, [{ parameters: { 'Voice-Name': 'Ava' } }]);
  const call = newCall();
  peers[0].on['SET-PARAMS'] = () => call.close();
  await clock.resolve(speak(call).done);
  await clock.advance(1);
  t.equal(peers[0].got('BYE').length, 1);
});

t.test('a call that has ended takes no engine', async (t) => {
  const { clock, newCall, servers } = await poolRig(t, [{}]);
  const call = newCall();
  call.close();
  t.same([await clock.resolve(listen(call).done), servers('engines')], ['unavailable', [0]]);
});

t.test('our own lack of an RTP port takes no server out of service', async (t) => {
  const { clock, newCall, media, servers, problems } = await poolRig(t, [{}, {}]);
  media.moveTo = () => Promise.reject(new Error('all are in use'));
  t.same([await clock.resolve(listen(newCall()).done), servers('up')], ['unavailable', [true, true]]);
  t.same(problems(), ['asr set-up failed: no RTP port could be opened: all are in use']);
});

t.test('a server that a reload has dropped is still watched for the calls that know it', async (t) => {
  const { clock, peers, pools, newCall, servers } = await poolRig(t, [{}, {}], { hold: 'request' });
  const call = newCall();
  await clock.resolve(listen(call).done);
  pools.configure(SPEECH_DEFAULTS);
  peers[0].frozen = true;
  const start = clock.now();
  t.equal(await clock.resolve(listen(call).done), 'match');
  t.ok(clock.now() - start < 2500, `it took ${clock.now() - start} ms`);
  call.close();
  t.same(servers('uri'), []);
});

t.test('a reload that turns health checks on starts them', async (t) => {
  const { clock, peers, pools, usual, servers } = await poolRig(t, [{}], { healthCheck: undefined });
  await clock.advance(1);
  peers[0].frozen = true;
  pools.configure(usual);
  await clock.advance(usual.timeout + 1);
  t.same(servers('up'), [false]);
});
