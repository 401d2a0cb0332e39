// The short form of `npm run soak`: the same mix of calls, on the virtual clock.
import { writeFileSync } from 'node:fs';
import t from 'tap';
import { gatewayRig } from '../support/gateway-rig.js';
import { vxml } from '../support/simulated-call.js';
import { SCRIPTS } from '../support/soak/scripts.js';
import { Soak } from '../support/soak/soak.js';
import { stalls } from '../support/soak/web.js';

const CALLS = 250;
const CALLS_A_SECOND = 45;
/** Longer than any SIP transaction, and than a speech server rests. */
const SETTLING = 65_000;

t.test(`after ${CALLS} mixed calls, nothing is left`, async (t) => {
  const rig = await gatewayRig(t, { 'unused.vxml': vxml('<form/>') }, { stalls });
  const { clock, network, gateway } = rig;
  const surprises = [];
  const soak = await Soak.prepare({ network, clock, seed: 1, onSurprise: (line) => surprises.push(line) });
  t.teardown(() => soak.close());
  writeFileSync(`${rig.folder}/tipring.yaml`, soak.configuration);
  await clock.resolve(gateway.reload());
  await soak.connect(gateway.sipAddress);
  const heldWhenSettled = async () => {
    await clock.advance(SETTLING);
    const stats = await clock.resolve(gateway.stats());
    return { ...soak.countsWith(stats), sockets: network.openSockets, timers: clock.pendingTimers };
  };

  await clock.resolve(soak.callEachScript());
  const idle = await heldWhenSettled();
  await clock.resolve(soak.callAtRandom(CALLS, CALLS_A_SECOND));

  t.same(await heldWhenSettled(), idle);
  const sharedSession = { sessions: 1, scriptContexts: 1 };
  t.has(idle, { calls: 0, conferences: 0, mediaChannels: 0, promptBuffers: 0, speechEngines: 0, ...sharedSession });
  t.has(idle, { calleesOnTheLine: 0, mrcpSessions: 0 });
  t.same(surprises, []);
  t.same(
    rig.problems().filter((message) => !soak.explains(message)),
    [],
  );
  const total = (kind) => Object.values(soak.tally).reduce((sum, counts) => sum + counts[kind], 0);
  t.equal(total('completed') + total('cancelled') + total('left'), SCRIPTS.length + CALLS);
  t.ok(total('cancelled') > 0 && total('left') > 0, 'callers have left before the answer, and after it');
  t.ok((await clock.resolve(gateway.stats())).speechFailovers > 0, 'a speech server has failed');
});
