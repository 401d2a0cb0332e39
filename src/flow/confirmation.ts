// Asks whether a slot's value is right, and takes a correction in place.
import type { Position } from '../document/position.js';
import { withLeadIns } from '../grammar/lead-ins.js';
import { exchange, type Reader } from './exchange.js';
import { groupsGrammar } from './grammars.js';
import type { Session } from './session.js';
import type { Change, Slot } from './slot.js';

/** How long silence takes to accept. */
const SILENCE = 2500;

/** An implicit confirmation with no question to ride on is accepted by silence. */
export async function confirm(slot: Slot, position: Position, session: Session): Promise<void> {
  const { wording } = session;
  const { confirm: style = 'explicit', timeout, attempts, rejectBelow, bargeIn } = slot.question.options;
  const accept = { result: () => slot.fill(slot.value, 'confirmed') };
  const deny = { result: denial(slot, position, session) };
  const readers: Reader<Change>[] = [
    { grammar: groupsGrammar([wording.phrases.yes], 'voice', session), read: () => accept },
    {
      grammar: groupsGrammar([['1'], ['2']], 'dtmf', session),
      read: ({ utterance }) => (utterance === '1' ? accept : deny),
    },
    ...(await objections(slot, position, session)),
  ];
  const options = { timeout, attempts, rejectBelow, bargeIn };
  const { readBack } = slot;
  const question =
    style === 'explicit'
      ? { prompt: wording.explicit(readBack), options, hint: () => wording.yesNoKeys }
      : {
          prompt: wording.silence(readBack, false),
          options: { ...options, timeout: SILENCE, keysPrompt: wording.silence(readBack, true) },
          onSilence: accept,
        };
  const change = await exchange({ ...question, position, readers }, session);
  change();
}

/** Readers for "no", and for "no, I said three". */
export async function objections(slot: Slot, position: Position, session: Session): Promise<Reader<Change>[]> {
  const { no, correction } = session.wording.phrases;
  const denied = {
    grammar: groupsGrammar([no], 'voice', session),
    read: () => ({ result: denial(slot, position, session) }),
  };
  const corrections = (await slot.readers()).flatMap((reader): Reader<Change>[] => {
    const grammar = reader.grammar.mode === 'voice' ? withLeadIns(reader.grammar, correction) : undefined;
    return grammar ? [{ ...reader, grammar, read: (candidate) => slot.correct(candidate) }] : [];
  });
  return [denied, ...corrections];
}

function denial(slot: Slot, position: Position, session: Session): Change {
  return () => {
    slot.deny();
    session.line.queue(session.render(session.wording.denied, position));
  };
}
