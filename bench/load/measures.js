// Each of these puts one kind of load on a server, and gives what it saw.
import { setTimeout as sleep } from 'node:timers/promises';
import { startEngine } from '../../dist/media/start-engine.js';
import { createLog } from '../../dist/runtime/log.js';
import { heardDuringStall } from '../../test/support/stall.js';
import { memoryOf } from './process.js';
import { startFloor, startPhones } from './programs.js';
import { Traffic, watch } from './traffic.js';

const KEYS_A_SECOND = 100;
const WARM_UP_SECONDS = 20;

const progress = (words) => console.error(`${words}…`);
export const answered = (calls) => calls.filter(({ status }) => status === 200);

/** Microseconds for a call-second. */
export async function floorCost({ folder, seconds }, calls) {
  progress(`The floor, with ${calls} calls`);
  const phones = await startPhones(folder);
  const floor = await startFloor(folder, phones, calls);
  await sleep(500);
  const { cpu } = await watch({ pid: floor.pid, phones }, seconds);
  floor.stop();
  phones.stop();
  return cpu / calls;
}

/** Raises the calls through the counts. At each, callers first only talk, and then press keys too. */
export async function heldCalls({ folder, seconds }, server, counts) {
  const traffic = await Traffic.open(folder, server);
  await traffic.shortCalls(20, 2);
  const idle = memoryOf(server.pid);
  const levels = [];
  for (const calls of counts) {
    progress(`${server.name}, with ${calls} calls`);
    await traffic.holdCalls(calls);
    const talking = await watch(traffic, seconds);
    const memory = (memoryOf(server.pid) - idle) / calls;
    traffic.phones.pressKeys(Math.min(KEYS_A_SECOND, Math.ceil(calls / 4)));
    const keyed = await watch(traffic, seconds);
    traffic.phones.pressKeys(0);
    await sleep(1500);
    keyed.keysMissed += (await traffic.phones.report()).keysMissed;
    levels.push({ calls, cost: talking.cpu / calls, memory, talking, keyed });
  }
  return { levels, lost: await traffic.close() };
}

export async function setUps({ folder, seconds }, server, rate) {
  progress(`${server.name}, with ${rate} new calls a second`);
  const traffic = await Traffic.open(folder, server);
  for (const share of [0.25, 0.5, 1, 1]) await traffic.shortCalls(share * rate, WARM_UP_SECONDS / 4);
  const result = await traffic.shortCalls(rate, 3 * seconds);
  await traffic.close();
  return result;
}

/** Finds the rate that the server can take by offering more and more, and then offers three times that. */
export async function overload({ folder, seconds }, server, rate) {
  const [bystanders, crowd] = [await Traffic.open(folder, server), await Traffic.open(folder, server)];
  await bystanders.holdCalls(200);
  let capacity = 0;
  for (let offered = rate; offered < 10 * rate; offered *= 1.25) {
    progress(`${server.name}, offered ${Math.round(offered)} calls a second`);
    const start = performance.now();
    const { calls } = await crowd.shortCalls(offered, 4);
    capacity = Math.max(capacity, (1000 * answered(calls).length) / (performance.now() - start));
    if (answered(calls).length < calls.length) break;
  }
  await sleep(3000);
  const offered = Math.round(3 * capacity);
  progress(`${server.name}, offered ${offered} calls a second`);
  await bystanders.phones.report();
  bystanders.phones.pressKeys(20);
  const { calls } = await crowd.shortCalls(offered, 2 * seconds);
  const held = await bystanders.phones.report();
  await crowd.close();
  return { offered, taken: answered(calls).length / (2 * seconds), calls, held, lost: await bystanders.close() };
}

export async function stall() {
  progress('native, with its JavaScript thread blocked');
  const engine = startEngine({ name: 'native', log: createLog('warn') });
  return heardDuringStall(engine).finally(() => engine.close());
}
