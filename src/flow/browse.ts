// The list navigator.
import type { Position } from '../document/position.js';
import type { BrowseOptions } from './call.js';
import { checkOptions } from './checks.js';
import { exchange, type Reader } from './exchange.js';
import { groupsGrammar } from './grammars.js';
import { escalate, type Prompt } from './prompts.js';
import type { Session } from './session.js';

const KEYS = { select: '1', next: '2', previous: '3', first: '4', cancel: '9' } as const;
const MOVES = Object.keys(KEYS) as (keyof typeof KEYS)[];
/** How long silence takes to mean "next". */
const SILENCE = 2000;

/** A number is the index of an item that was named. */
type Move = keyof typeof KEYS | number;

export async function browse<Item>(
  items: readonly Item[],
  options: BrowseOptions<Item>,
  position: Position,
  session: Session,
): Promise<Item | undefined> {
  checkOptions(options);
  if (items.length === 0) return undefined;
  const { describe, silenceMeansNext, start = 0, commands = {} } = options;
  const { wording } = session;
  const say = (prompt: Prompt): void => session.line.queue(session.render(prompt, position, options.bargeIn));
  const readers = readersFor(options.label ? items.map((item) => options.label?.(item) ?? '') : [], session);
  const last = items.length - 1;
  let index = Math.min(Math.max(Math.trunc(start) || 0, 0), last);
  /** Once the end has been announced, silence is a failure, or a caller who has left would be read to for ever. */
  let atEnd = false;
  const scope = Object.entries(commands).map(([name, command]) => [
    name,
    { ...command, run: () => command.run(items[index] as Item) },
  ]);

  async function navigate(): Promise<Move> {
    say(options.intro ?? wording.browseHelp(session.keysOnly));
    for (;;) {
      const drifts = silenceMeansNext && !atEnd;
      const { timeout = drifts ? SILENCE : undefined, help = () => wording.browseHelp(session.keysOnly) } = options;
      const prompt = describe(items[index] as Item, index);
      const onSilence = drifts ? ({ result: 'next' } as const) : undefined;
      const move = await exchange<Move>(
        { prompt, options: { ...options, timeout, help }, position, readers, onSilence },
        session,
      );
      if (move === 'select') return index;
      if (move === 'cancel' || typeof move === 'number') return move;
      const wanted = { next: index + 1, previous: index - 1, first: 0 }[move];
      atEnd = wanted > last;
      if (atEnd) say([wording.listEnd, escalate(help, 1)]);
      else if (wanted < 0) say(wording.listStart);
      else index = wanted;
    }
  }

  const chosen = await session.commands.within(Object.fromEntries(scope), navigate);
  return typeof chosen === 'number' ? items[chosen] : undefined;
}

function readersFor(labels: readonly string[], session: Session): Reader<Move>[] {
  const moves = [...MOVES, ...labels.keys()];
  const spoken = [...MOVES.map((move) => session.wording.phrases[move]), ...labels.map((label) => [label])];
  const keyed = MOVES.map((move) => [KEYS[move]]);
  return [groupsGrammar(spoken, 'voice', session), groupsGrammar(keyed, 'dtmf', session)].map((grammar) => ({
    grammar,
    read({ interpretation }) {
      const result = moves[Number(interpretation)];
      return result === undefined ? undefined : { result };
    },
  }));
}
