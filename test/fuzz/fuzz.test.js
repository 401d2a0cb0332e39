// The short form of `npm run fuzz`: the same inputs every time, and no eye on the clock.
import t from 'tap';
import { describeInput, runCampaign } from './campaign.js';
import { TARGETS } from './targets.js';

const SEED = 1;

for (const target of TARGETS) {
  t.test(`${target.name} takes or refuses ${target.count} damaged inputs`, { skip: target.skip }, async (t) => {
    let fed = 0;
    const around = (_input, feed) => {
      fed++;
      return feed();
    };
    await runCampaign(target, { seed: SEED, more: (index) => index < target.count, around }).catch((cause) => {
      throw new Error(`${cause.message}\n${describeInput(target, SEED, Math.max(fed - 1, 0))}`, { cause });
    });
    t.equal(fed, target.count);
  });
}
