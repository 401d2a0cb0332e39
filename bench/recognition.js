// `npm run bench:recognition`: pocketsphinx's accuracy and cost, through G.711 and the server's endpointer.
import { readFileSync } from 'node:fs';
import { systemClock } from '../dist/runtime/clock.js';
import { EmbeddedVoice } from '../dist/speech/embedded/voice.js';
import { Endpointer } from '../dist/speech/server/recognizer/endpointer.js';
import { SphinxDecoder } from '../dist/speech/server/sphinx/sphinx-decoder.js';
import { fromG711, join, silence, toG711 } from '../test/support/audio.js';
import { needsRecordings, recording, recordingNames } from '../test/support/recordings.js';
import { compile, needsSphinx } from '../test/support/speech-server.js';
import { MACHINE, printTable } from './table.js';

const missing = needsSphinx().skip || needsRecordings('en').skip;
if (missing) throw new Error(missing);

const list = (text) => text.split(',');
const DIGITS = list('zero,one,two,three,four,five,six,seven,eight,nine');
const MONTHS = list('january,february,march,april,may,june,july,august,september,october,november,december');
const ORDINALS = list('first,second,third,fourth,fifth,sixth,seventh,eighth,ninth,tenth,eleventh,twelfth');
const ALPHABET = list(
  'alpha,bravo,charlie,delta,echo,foxtrot,golf,hotel,india,juliet,kilo,lima,mike,november,oscar,papa,quebec,romeo,sierra,tango,uniform,victor,whiskey,x ray,yankee,zulu',
);
const DEMO = list('one,two,three,yes,no,digits,boston,chicago,london,tokyo,new york,san francisco,hackensack,paris');
const said = (name) => recording('en', `${name}.wav`);
const [decoder, voice] = [await SphinxDecoder.start(systemClock), new EmbeddedVoice()];

/** Milliseconds that this process and its decoder have used. */
function cpuTime() {
  const child = readFileSync(`/proc/${process.pid}/task/${process.pid}/children`, 'utf8').trim();
  const ticks = readFileSync(`/proc/${child}/stat`, 'utf8').split(' ').slice(13, 15);
  const { user, system } = process.cpuUsage();
  return 10 * (Number(ticks[0]) + Number(ticks[1])) + (user + system) / 1000;
}

async function measure(name, rule, trials) {
  const grammars = [{ grammar: await compile(rule), weight: 1 }];
  const counts = { right: 0, wrong: 0, rejected: 0 };
  const start = cpuTime();
  for (const [samples, expected] of trials) {
    const endpointer = new Endpointer(0.5);
    endpointer.push(fromG711(toG711(join(silence(300), samples, silence(1100)))));
    await endpointer.speechStarts();
    await endpointer.pause(1000, 10_000);
    const [heard] = await decoder.decode(endpointer.utterance, grammars);
    counts[heard?.words === expected ? 'right' : heard ? 'wrong' : 'rejected']++;
  }
  return [name, trials.length, ...Object.values(counts), `${Math.round((cpuTime() - start) / trials.length)} ms`];
}

const words = [
  ...MONTHS.map((word, index) => [said(`digits/mon-${index}`), word]),
  ...ORDINALS.map((word, index) => [said(`digits/h-${index + 1}`), word]),
  ...ALPHABET.map((word) => [said(`phonetic/${word[0]}_p`), word]),
];
const anyWord = [...new Set(words.map(([, word]) => word))].join('|');
const strings = Array.from({ length: 30 }, (_, index) => [...String(10_000 + index * 7919).slice(-4)]).map((digits) => [
  join(...digits.map((digit) => said(`digits/${digit}`))),
  digits.map((digit) => DIGITS[digit]).join(' '),
]);
const outside = recordingNames('en')
  .filter((name) => name.startsWith('vm-') && name !== 'vm-first.wav')
  .map((name) => [recording('en', name)])
  .filter(([samples]) => samples.length < 2 * 8000);
const demo = await Promise.all(DEMO.map(async (word) => [await voice.speak(word), word]));

console.log(`${MACHINE}\n`);
printTable(
  ['Speech', 'Utterances', 'Right', 'Wrong words', 'Wrongly rejected', 'CPU each'],
  [
    await measure('Words from a list of 49', anyWord, words),
    await measure('Outside that list', anyWord, outside),
    await measure('Four digits, length unknown (tuned on)', `(${DIGITS.join('|')})<1->`, strings),
    await measure('The embedded voice (partly tuned on)', DEMO.join('|'), demo),
  ],
);
decoder.close();
await voice.close();
