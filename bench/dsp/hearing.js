// Speech over echo, and tones that are not there. spandsp has no counterpart to compare with.
import { join } from '../../test/support/audio.js';
import { bargeInDelays, falseBargeIns } from '../../test/support/echo-trials.js';
import { Exchange } from '../../test/support/lines.js';
import { Random } from '../../test/support/random.js';
import { recordings, speech, VOICES } from '../../test/support/recordings.js';
import { percent, printTable, verdict } from '../table.js';

const TRIALS = 2000;
const DEADLINE = 200;

export function measureEcho() {
  console.log(`Prompts that return 15 dB down and 0 to 250 ms late, ${TRIALS} a row.\n`);
  const utterances = VOICES.flatMap(speech);
  const stopped = falseBargeIns(utterances, TRIALS, new Random(1));
  const rows = [['Silent', `${stopped} barge-ins`, '', '', '', 'none', verdict(stopped === 0)]];
  for (const [caller, decibels] of Object.entries({ 'As loud as the prompt': 0, '6 dB quieter': -6 })) {
    const delays = bargeInDelays(utterances, TRIALS, new Random(2), decibels);
    const share = delays.filter((delay) => delay > 0 && delay <= DEADLINE).length / TRIALS;
    const times = [delays[TRIALS / 2], delays[TRIALS * 0.99], delays.at(-1)].map((delay) => `${delay.toFixed(0)} ms`);
    const target = decibels === 0 ? [`${DEADLINE} ms at 99%`, verdict(share >= 0.99)] : ['', ''];
    rows.push([caller, `${percent(share)} within ${DEADLINE} ms`, ...times, ...target]);
  }
  printTable(['Caller', 'Barge-in', 'Median', '99%', 'Worst', 'Target', 'Result'], rows);
}

export function countFalseSignals() {
  console.log('Fax tones and beeps that are reported where there are none.\n');
  const rows = Object.entries({ Speech: VOICES.flatMap(speech), Music: recordings('music') }).map(([name, parts]) => {
    const exchange = new Exchange();
    const line = exchange.open({ sending: false });
    line.order('listen', { signals: true });
    exchange.talk([line, join(...parts)]);
    exchange.close();
    const kinds = line.eventsOf('signal').map(({ signal }) => signal.kind);
    const beeps = kinds.filter((kind) => kind === 'beep').length;
    return [name, (exchange.now / 60_000).toFixed(0), kinds.length - beeps, beeps];
  });
  printTable(['Audio', 'Minutes', 'Fax tones', 'Beeps'], rows);
}
