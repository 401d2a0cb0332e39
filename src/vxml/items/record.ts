// `<record>` (§2.3.6). Only keys end a recording: voice grammars are not active in one.
import type { Input } from '../../call/input.js';
import { BEEP } from '../../call/recorder.js';
import type { Element } from '../../document/element.js';
import { sequences } from '../../grammar/sequences.js';
import { type Context, EXIT, type Jump } from '../context.js';
import { hangup, ThrownEvent } from '../events.js';
import { runFilled } from '../filled.js';
import type { FormItems } from '../form-items.js';
import { type ActiveGrammar, activeGrammars } from '../grammars.js';
import { inputTimeout, listen, noteResult } from '../input.js';
import { readTime } from '../properties.js';
import { recordingType } from '../recordings.js';
import { noteWait } from '../steps.js';
import { leadOn, ownerOfMatch } from './field.js';

const ANY_KEY = { grammar: sequences(Object.fromEntries([...'0123456789*#ABCD'].map((key) => [key, key]))) };

export async function record(item: Element, items: FormItems, context: Context): Promise<Jump | undefined> {
  const { session } = context;
  if (session.hungUp) return EXIT;
  const { beep, dtmfterm = 'true', maxtime = '300s', finalsilence = '3s' } = item.attributes;
  const type = recordingType(item.attributes.type, item);
  const times = {
    maxTime: readTime(maxtime, item),
    finalSilence: readTime(finalsilence, item),
    timeout: inputTimeout(item, context),
  };
  const declared = (await activeGrammars(item, context)).filter(({ grammar }) => grammar.mode === 'dtmf');
  const grammars = dtmfterm === 'true' ? [ANY_KEY, ...declared] : declared;
  const onMatch = (input: Input): Promise<Jump | undefined> | undefined => {
    const [result, owner] = [noteResult(input, context), ownerOfMatch(input, grammars)];
    return owner && leadOn(owner, result, items, context);
  };

  const early = await listen(item, grammars, context, { timeout: 0, terminator: '', hotword: false });
  if (early.type === 'match') return onMatch(early);
  if (beep === 'true') session.conversation.queue({ parts: [BEEP], bargeIn: false });
  await session.conversation.play();
  const since = session.clock.now();
  const { samples, spoken, endedBy, key } = await session.conversation.record({
    ...times,
    terminator: (keys) => endingOf(keys, grammars),
  });
  noteWait(context, since);
  const match = key === undefined ? undefined : await matchOf(key, grammars);
  // A match of a link or a form leaves the item unfilled.
  const ledOn = match && onMatch(match);
  if (ledOn) return ledOn;
  if (spoken) {
    const { uri, duration, size } = session.recordings.add(samples, type);
    items.fill(item, uri, { duration, size, termchar: key, maxtime: endedBy === 'maxtime' });
  }
  // What was recorded before a hang-up is there for its catch to submit.
  if (endedBy === 'hangup') throw hangup(item, context);
  if (spoken) return runFilled([item], items, context);
  if (key === undefined) throw new ThrownEvent('noinput', item.position);
  return undefined;
}

/** Keys that match nothing are passed over. */
function endingOf(keys: string, grammars: readonly ActiveGrammar[]): string | undefined {
  const endings = [...keys].map((_, start) => keys.slice(start));
  return endings.find((ending) => grammars.some(({ grammar }) => grammar.match(ending).complete));
}

async function matchOf(keys: string, grammars: readonly ActiveGrammar[]): Promise<Input> {
  const grammar = grammars.find((one) => one.grammar.match(keys).complete)?.grammar;
  const interpretation = await grammar?.interpret(keys);
  return { type: 'match', candidates: [{ utterance: keys, mode: 'dtmf', confidence: 1, interpretation, grammar }] };
}
