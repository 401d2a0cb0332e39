// `npm run bench:bridge`: the delay that a bridge adds, and what a conference costs, over real SIP and RTP.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { isSilent, silence, sines } from '../test/support/audio.js';
import { ENGINES } from '../test/support/engines.js';
import { mixingGateway } from '../test/support/mixing-gateway.js';
import { Talker } from '../test/support/talker.js';
import { MACHINE, median, printTable, verdict } from './table.js';

const MAX_DELAY = 40;
const CLICKS_WANTED = 400;
const [AT_ONCE, MAX_BATCHES] = [4, 60];
/** A phone that sends a packet later than this is no clean network: the jitter buffer has to grow. */
const MAX_LATENESS = 5;
/** Milliseconds from click to click. It is no whole number of packets, so clicks fall all over a packet. */
const CLICK_PERIOD = 123;

const PARTIES = 100;
const MAX_RATIO = 2;
const ROUNDS = 3;
const [SETTLING, WINDOW] = [2000, 4000];

const clickTimes = Array.from({ length: 6 }, (_, index) => 200 + index * CLICK_PERIOD);
const clicks = silence(60_000);
for (const time of clickTimes) clicks.fill(8000, 8 * time, 8 * time + 8);

/**
 * For each click, how much later a phone would play it than on a direct line. It is `undefined` where the
 * sender had been late, and infinite for a click that was lost.
 */
function delaysBetween({ sentAt }, { media }) {
  const heard = media.packets.flatMap(({ samples, time }) => {
    const at = samples.findIndex((sample) => sample > 4000);
    return at < 0 ? [] : [time + at / 8];
  });
  return clickTimes.map((time) => {
    const soFar = sentAt.slice(0, Math.ceil((time + MAX_DELAY) / 20) + 1);
    if (soFar.some((left, index) => left - sentAt[0] - 20 * index > MAX_LATENESS)) return undefined;
    const sent = sentAt[Math.floor(time / 20)] + (time % 20);
    return (heard.find((arrival) => arrival > sent - 20) ?? Infinity) - sent;
  });
}

async function clickOverBridges(gateway) {
  const pairs = [];
  while (pairs.length < AT_ONCE) {
    const call = async (payloadType) => {
      // Spreads the phones over the gateway's 20 ms cycle.
      await sleep(20 * Math.random());
      return Talker.call(gateway, 'bridge', { speech: clicks, payloadType });
    };
    pairs.push([await call(0), await call(8)]);
  }
  await sleep(clickTimes.at(-1) + 2 * CLICK_PERIOD);
  for (const talker of pairs.flat()) await talker.hangUp();
  return pairs.flatMap(([one, other]) => [...delaysBetween(one, other), ...delaysBetween(other, one)]);
}

async function delayRow(gateway) {
  // The first calls wait for the document to load, and would click before they are joined.
  await clickOverBridges(gateway);
  const all = [];
  const clean = () => all.filter((delay) => delay !== undefined);
  for (let batch = 0; batch < MAX_BATCHES && clean().length < CLICKS_WANTED; batch++) {
    all.push(...(await clickOverBridges(gateway)));
  }
  const delays = clean().sort((a, b) => a - b);
  if (delays.length === 0) throw new Error('the machine is too busy to send packets on time');
  const worst = delays.at(-1);
  const figures = [median(delays), delays[Math.floor(0.99 * delays.length)], worst].map((delay) => delay.toFixed(1));
  return [`${delays.length} of ${all.length}`, ...figures, MAX_DELAY, verdict(worst <= MAX_DELAY)];
}

/** Microseconds on a CPU, of all threads. */
function cpuTime({ pid }) {
  const nanoseconds = (thread) => Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + nanoseconds(thread) / 1000, 0);
}

/** Microseconds of CPU a call-second, while all talk. */
async function costOf(gateway, number) {
  const talkers = [];
  while (talkers.length < PARTIES) {
    const speech = sines([200 + 25 * talkers.length], 40, { dbm0: -36 });
    talkers.push(await Talker.call(gateway, number, { speech }));
  }
  await sleep(SETTLING);
  for (const { media } of talkers) media.packets.length = 0;
  const [before, start] = [cpuTime(gateway.process), performance.now()];
  await sleep(WINDOW);
  const [used, elapsed] = [cpuTime(gateway.process) - before, performance.now() - start];
  // A gateway that sends less would look cheaper.
  const fewest = Math.min(
    ...talkers.map(({ media }) => media.packets.filter(({ samples }) => !isSilent(samples)).length),
  );
  if (fewest < (0.95 * elapsed) / 20) throw new Error(`a caller of "${number}" heard only ${fewest} packets`);
  for (const talker of talkers) await talker.hangUp();
  return used / PARTIES / (elapsed / 1000);
}

async function costRow(gateway) {
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push([await costOf(gateway, 'prompt'), await costOf(gateway, 'conference')]);
  const [plain, conference] = [0, 1].map((column) => median(rounds.map((round) => round[column])));
  const ratio = conference / plain;
  return [
    plain.toFixed(0),
    conference.toFixed(0),
    `${ratio.toFixed(2)}×`,
    `${MAX_RATIO}×`,
    verdict(ratio <= MAX_RATIO),
  ];
}

const folder = mkdtempSync(`${tmpdir()}/tipring-bench-`);
const lifetime = { teardown: (stop) => process.on('exit', stop), on() {} };
lifetime.teardown(() => rmSync(folder, { recursive: true }));

console.log(`On ${MACHINE}, with a load of ${loadavg()[0].toFixed(2)}.\n`);
const [delays, costs] = [[], []];
for (const [engine, { skip }] of ENGINES) {
  if (skip) {
    console.log(skip);
    continue;
  }
  const gateway = await mixingGateway(lifetime, folder, engine);
  delays.push([engine, ...(await delayRow(gateway))]);
  if (process.platform === 'linux') costs.push([engine, ...(await costRow(gateway))]);
  await gateway.stop('SIGINT');
}
console.log('Milliseconds that a bridge between µ-law and A-law adds.\n');
printTable(['Engine', 'Clean clicks', 'Median', '99%', 'Worst', 'Target', 'Result'], delays);
console.log(
  `Microseconds of CPU a call-second with ${PARTIES} calls: the median of ${ROUNDS} rounds, on Linux only.\n`,
);
printTable(['Engine', 'Plain calls', 'Conference', 'Ratio', 'Target', 'Result'], costs);
