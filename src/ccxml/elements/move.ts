// `<move>`: hands a connection or a dialog to another session, with the events that wait about it.
import { Connection } from '../../call/connection.js';
import type { Party } from '../../call/links.js';
import { type DataRecord, isRecord } from '../../document/script/scope.js';
import type { Context, Session } from '../context.js';
import { isEventName, type Letter, semanticError } from '../events.js';
import type { Attributes } from './attributes.js';

export function move(attributes: Attributes, context: Context): void {
  const { session } = context;
  const letter = attributes.element.attributes.event === undefined ? undefined : letterOf(attributes, context);
  const source = letter ? letter.source : session.objects.get(attributes.required('source'));
  const sessionid = attributes.required('sessionid');
  const target = session.peer(sessionid);
  const parties = source ? withPartners(source) : [];
  const reason =
    !target?.queue.takesMail || target === session
      ? `there is no other session "${sessionid}" to take it`
      : obstacle(parties, session);
  if (target && !reason) {
    const waiting = session.queue.extract(parties);
    for (const party of parties) handOver(party, session, target);
    for (const one of [...(letter ? [letter] : []), ...waiting]) target.queue.push(one);
    target.noteActivity();
    context.refresh();
  }
  session.post({ name: reason ? 'error.move' : 'move.successful', sourceid: source?.id, reason });
}

/** The event that is being handled keeps its source. Any other object is passed on as it is. */
function letterOf(attributes: Attributes, { letter, scope }: Context): Letter {
  const expression = attributes.element.required('event');
  if (letter && scope.test(`(${expression}) === event$`)) return letter;
  const event = attributes.data('event');
  if (!isRecord(event) || !isEventName(String(event.name ?? ''))) throw semanticError('event is not an event object');
  return { event: event as DataRecord & { name: string }, sent: true };
}

function withPartners(party: Party): Party[] {
  return [...new Set([party, ...party.links.inputs, ...party.links.outputs.keys()])];
}

/** A connection and its dialog move together. Nothing else that is bridged can. */
function obstacle(parties: readonly Party[], { calls, dialogs }: Session): string | undefined {
  const kinds = parties
    .map(({ kind }) => kind)
    .sort()
    .join();
  if (kinds === 'conference') return 'a conference cannot be moved; share it by name';
  if (
    !['', 'connection', 'dialog', 'connection,dialog'].includes(kinds) ||
    parties.some((party) => withPartners(party).length > parties.length)
  ) {
    return 'it is joined to other parties';
  }
  const free = (party: Party): boolean =>
    party instanceof Connection ? calls.isFree(party) : dialogs.find(party.id) !== undefined;
  return parties.every(free) ? undefined : 'it has ended, or is being transferred';
}

function handOver(party: Party, from: Session, to: Session): void {
  const shown = from.objects.remove(party);
  const run = from.dialogs.find(party.id);
  from.bridges.disown(party);
  if (party instanceof Connection) {
    from.calls.disown(party);
    to.calls.adopt(party);
    to.objects.update(party, shown);
  } else if (run) {
    from.dialogs.disown(run);
    to.dialogs.adopt(run, shown);
  }
}
