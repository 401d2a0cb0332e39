// A session's scopes, and the choice of a transition for each event.

import { randomUUID } from 'node:crypto';
import type { ScriptContext } from '../document/script/context.js';
import { type DataRecord, Scope } from '../document/script/scope.js';
import { extend } from '../runtime/extend.js';
import type { Context, Outcome, Session } from './context.js';
import type { Transition } from './document.js';
import { at, execute, Failure } from './elements/execute.js';
import { type Letter, matchesEvent } from './events.js';
import type { Program } from './loader.js';
import { pathOf } from './objects.js';

/** Each name stands for itself, so that a state may be compared, or looked up, either way. */
const STATES = Object.fromEntries(
  ['IDLE', 'ALERTING', 'PROGRESSING', 'CONNECTED', 'FAILED', 'DISCONNECTED', 'ERROR'].map((name) => [name, name]),
);
const CONNECTION = { ...STATES, states: STATES };

interface Candidate {
  readonly transition: Transition;
  /** Otherwise it takes the event by the name that earlier drafts gave to one that was sent, with `user.` in front. */
  readonly asItIs: boolean;
}

export class Processor {
  readonly #session: Session;
  readonly #sessionScope: Scope;
  readonly #applicationScope: Scope;
  #document?: Context;

  constructor(session: Session, scripts: ScriptContext, variables: DataRecord) {
    this.#session = session;
    this.#sessionScope = Scope.outermost(scripts, 'session');
    this.#sessionScope.fix(
      extend(variables, {
        connections: {},
        dialogs: {},
        conferences: {},
        Connection: CONNECTION,
      }),
    );
    this.#applicationScope = this.#sessionScope.child('application');
  }

  get url(): URL | undefined {
    return this.#document?.program.document.url;
  }

  /** Starts a document, in place of any before it. Throws a `DocumentError`. */
  enter(program: Program): Outcome | undefined {
    const refresh = (): void => this.#session.objects.flush(this.#sessionScope);
    this.#document = {
      session: this.#session,
      program,
      refresh,
      scope: this.#applicationScope.child('ccxml', 'document'),
    };
    refresh();
    return execute(program.document.declarations, this.#document);
  }

  /** Runs the transition that takes this event, if one does. Throws a `DocumentError`. */
  handle(letter: Letter): Outcome | 'unhandled' | undefined {
    if (!this.#document) return undefined;
    const { objects } = this.#session;
    const { source, changes, last } = letter;
    if (source && changes) objects.update(source, changes);
    try {
      const candidates = candidatesFor(letter, this.#document.program.document.transitions);
      if (candidates.length === 0) return this.#pass(letter);
      const context = extend(this.#document, { letter, scope: this.#document.scope.child('transition') });
      context.refresh();
      this.#show(letter, context.scope);
      const transition = this.#select(letter, candidates, context);
      if (!transition) return this.#pass(letter);
      this.#session.log.note?.({ kind: 'ccxml', text: letter.event.name, place: transition.element.position });
      return execute(transition.element.content, context);
    } catch (error) {
      this.#raise(error, letter);
      return undefined;
    } finally {
      if (source && last) objects.remove(source);
    }
  }

  #pass({ event }: Letter): 'unhandled' {
    this.#session.log.note?.({ kind: 'ccxml', text: `${event.name} (no transition)` });
    return 'unhandled';
  }

  #show({ event, source, objects = {} }: Letter, scope: Scope): void {
    const origin = { eventsource: source?.id ?? this.#session.id, eventsourcetype: source?.kind ?? 'ccxml' };
    scope.set('event$', { eventid: randomUUID(), ...origin, ...event });
    for (const [name, party] of Object.entries(objects))
      scope.share(['event$', name], this.#sessionScope, pathOf(party));
  }

  #select(letter: Letter, candidates: readonly Candidate[], { scope, program }: Context): Transition | undefined {
    const { stateVariable = '' } = program.document;
    let state: string | undefined;
    return candidates.find(({ transition: { element, states }, asItIs }) => {
      try {
        return at(element, () => {
          if (states) state ??= scope.text(stateVariable);
          if (states && !states.includes(state ?? '')) return false;
          const { cond, name: alias } = element.attributes;
          if (alias !== undefined) nameAsDraftsDid(alias, asItIs ? undefined : `user.${letter.event.name}`, scope);
          return cond === undefined || scope.test(cond);
        });
      } catch (error) {
        // A broken condition does not hold, and another transition may still take the event.
        this.#raise(error, letter);
        return false;
      }
    })?.transition;
  }

  #raise(error: unknown, { event: { connectionid }, source, about = source }: Letter): void {
    if (!(error instanceof Failure)) throw error;
    this.#session.log.warn(error.message);
    this.#session.queue.push({ event: { ...error.event, connectionid }, about }, 'first');
  }
}

/** The transitions that name this event. */
function candidatesFor({ event, sent }: Letter, transitions: readonly Transition[]): Candidate[] {
  const name = event.name.toLowerCase();
  const asUsers = (pattern: string): boolean => pattern.startsWith('user.') && matchesEvent(pattern, `user.${name}`);
  const candidates: Candidate[] = [];
  for (const transition of transitions) {
    const asItIs = transition.events.some((pattern) => matchesEvent(pattern, name));
    if (asItIs || (sent && transition.events.some(asUsers))) candidates.push({ transition, asItIs });
  }
  return candidates;
}

function nameAsDraftsDid(alias: string, eventName: string | undefined, scope: Scope): void {
  const renamed = eventName === undefined ? '' : `event$.name = ${JSON.stringify(eventName)},`;
  scope.declare(alias, `(${renamed} event$.error ??= event$.reason, event$.callid ??= event$.connectionid, event$)`);
}
