// What a prompt is made of.
import t from 'tap';
import { sayAs } from 'tipring/flow';
import { partsOf } from '../../dist/flow/prompt-parts.js';
import { sines, wav } from '../support/audio.js';
import { flowRig, hears } from './rig.js';

t.test('text is joined for the prompt library, and typed values stand apart', async (t) => {
  const prompt = ['That', ['is', sayAs('currency', 12.5), sayAs('phone', '555')], '.', '', '<Thanks>'];
  t.same(
    partsOf(prompt, {}).map(({ text, markup }) => [text, markup?.[0].attributes['interpret-as']]),
    [
      ['That is ', undefined],
      ['12.50', 'currency'],
      [' ', undefined],
      ['555', 'telephone'],
      ['. <Thanks>', undefined],
    ],
  );
});

t.test('an audio file is found beside the flow, or else its fallback is said', async (t) => {
  const { run } = flowRig(t, { 'chime.wav': wav(sines([500], 200)) });
  const body = `await call.say([audio('chime.wav'), pause(100)]); await call.say(audio('gone.wav', 'Instead'));`;
  await t.resolves(run(body, [{ plays: 'chime.wav' }, hears('Instead'), 'ended']));
});
