// Values that a flow's types would have refused, had they been checked.
import t from 'tap';
import { sayAs, yesNo } from 'tipring/flow';
import { flowRig, hears } from './rig.js';

t.test('a question refuses options that would never end it, or would accept silence', async (t) => {
  for (const [options, message] of [
    [{ timeout: '5s' }, `"timeout" takes a number of milliseconds, up to a day, not '5s'`],
    [{ timeout: Number.POSITIVE_INFINITY }, '"timeout" takes'],
    [{ attempts: Number.NaN }, '"attempts" takes a whole number from 1, not NaN'],
    [{ confirmBelow: 70 }, '"confirmBelow" takes a number from 0 to 1, not 70'],
    [{ confirm: true }, '"confirm" takes one of explicit, implicit, silence, not true'],
  ])
    t.throws(() => yesNo('Q?', options), { message });
  t.doesNotThrow(() => yesNo('Q?', { timeout: 0, attempts: 1, rejectBelow: 0, confirmBelow: 1, confirm: undefined }));
});

t.test('sayAs refuses what it would read out as nonsense', async (t) => {
  t.throws(() => sayAs('money', 3), { message: /"sayAs" takes one of .*currency.*, not 'money'/ });
  t.throws(() => sayAs('currency', Number.NaN), { message: 'not NaN' });
  t.throws(() => sayAs('date', new Date()), { message: 'text or a finite number, not object' });
});

t.test("the call's methods refuse them at the flow's line", async (t) => {
  const { run } = flowRig(t);
  for (const [code, option] of [
    [`call.configure({ agent: 5550199 })`, 'agent'],
    [`call.browse(['a'], { describe: String, attempts: 0 })`, 'attempts'],
    [`call.record('Speak.', { finalSilence: '3s' })`, 'finalSilence'],
    [`call.transfer('5550199', { maxTime: -1 })`, 'maxTime'],
    [`call.fetch('a.json', { timeout: Number.NaN })`, 'timeout'],
  ]) {
    const { transcript } = await run(`await ${code};`, [hears('gone wrong'), { logs: `${option} takes` }]);
    t.match(transcript, new RegExp(`\\.ts:3:\\d+: "${option}" takes`));
  }
});
