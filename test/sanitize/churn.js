// Channels, sockets, clips and commands that come and go in a seeded order, while packets flow.
import assert from 'node:assert/strict';
import { sines } from '../support/audio.js';
import { Random } from '../support/random.js';
import { connect, LOOPBACK, openPair, startNative } from './live-calls.js';

/** Enough that one turn's packets overflow the sender's batch when it catches up. */
const PAIRS = 40;
const TONE = sines([440], 200);

/** Each gets a pair of channels, and may give the pair that takes its place. */
const STEPS = [
  ({ pair, engine, random }) => {
    for (const channel of pair) channel.close();
    return openPair(engine, random.below(2) === 0);
  },
  async ({ pair, random }) => {
    await pair[0].moveTo(random.pick([LOOPBACK, '127.0.0.2']));
    connect(pair[0], pair[1]);
    connect(pair[1], pair[0]);
  },
  ({ engine }) => {
    const channel = engine.createChannel();
    void channel.moveTo(LOOPBACK);
    queueMicrotask(() => channel.close());
  },
  ({ channel, random }) => channel.play({ kind: 'clip', samples: TONE.slice(random.below(1601)) }, { bargeIn: true }),
  ({ channel }) => channel.play({ kind: 'clip', samples: TONE }),
  ({ channel }) => channel.play({ kind: 'key', key: '5', method: 'rfc4733', milliseconds: 60 }),
  ({ channel }) => channel.stop(),
  ({ channel }) => channel.signalKey('#'),
  ({ channel, random }) => channel.watch(random.below(50)),
  ({ channel, random }) => channel.listen({ tap: random.below(2) === 0, preRoll: true, speechBargesIn: true }),
  ({ channel, random }) =>
    channel.patch({ hears: random.below(4), feeds: [{ bus: random.below(4), relaysKeys: true }] }),
  ({ pair, tapes, random }) => {
    const tape = pair[0].newTape(1);
    pair[0].record(tape, random.pick(['packets', 'hearing']));
    pair[1].play({ kind: 'tape', tape, speed: 4 });
    if (tapes.push(tape) > 8) tapes.shift().close();
  },
  ({ engine }) => engine.census().then(() => undefined),
];

export async function churn(steps) {
  const [engine, random, tapes] = [startNative(), new Random(1), []];
  const pairs = await Promise.all(Array.from({ length: PAIRS }, () => openPair(engine)));
  for (let step = 0; step < steps; step++) {
    const at = random.below(PAIRS);
    const pair = pairs[at];
    pairs[at] = (await random.pick(STEPS)({ engine, random, tapes, pair, channel: random.pick(pair) })) ?? pair;
  }
  for (const one of [...pairs.flat(), ...tapes]) one.close();
  const { channels, clips } = await engine.census();
  assert.deepEqual({ channels, clips }, { channels: 0, clips: 0 });
  await engine.close();
}
