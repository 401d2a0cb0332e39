import { existsSync, readdirSync } from 'node:fs';
import t from 'tap';
import { EmbeddedVoice } from '../../dist/speech/embedded/voice.js';

const voice = new EmbeddedVoice();
t.teardown(() => voice.close());

t.test('speech is loud enough, unclipped, and longer for more words', async (t) => {
  const [short, long] = await Promise.all([voice.speak('Hello.'), voice.speak('Hello, and welcome to the telephone.')]);
  const peak = long.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  t.ok(peak > 6000 && peak < 32_000, `peak ${peak}`);
  t.ok(short.length > 4000 && long.length > 1.8 * short.length);
});

t.test('the same text gives the same buffer, so that calls share it', async (t) => {
  const [first, second] = await Promise.all([voice.speak('Café’s open'), voice.speak("Cafe's open")]);
  t.equal(first, second);
  t.equal(await voice.speak("Cafe's open"), first);
});

t.test('text that looks like an option is spoken, and text with no words is nothing', async (t) => {
  t.ok((await voice.speak('--help')).length > 2000);
  t.equal((await voice.speak('… ☎')).length, 0);
  await t.rejects(voice.speak('a '.repeat(600)), { message: /1000 characters/ });
});

t.test('no descriptor leaks', { skip: !existsSync('/proc/self/fd') && 'this needs /proc' }, async (t) => {
  const before = readdirSync('/proc/self/fd').length;
  for (const word of ['one', 'two', 'three']) await voice.speak(word);
  t.equal(readdirSync('/proc/self/fd').length, before);
});
