import { unescape as unescapeUri } from 'node:querystring';
import { describePosition } from '../document/position.js';
import { fetchBody, record, transfer } from './actions.js';
import { browse } from './browse.js';
import type { Call } from './call.js';
import { menu } from './choices.js';
import { Leaving } from './endings.js';
import { Form } from './form.js';
import type { Question } from './question.js';
import type { Session } from './session.js';

/** Its methods need no `this`, so a flow may take them apart. */
export function createCall(session: Session): Call {
  const { context, line } = session;
  const { parties, parameters } = context;
  const [caller, called] =
    parties?.originator === 'local' ? [parties.local, parties.remote] : [parties?.remote, parties?.local];

  async function ask<Value>(question: Question<Value>, step: string): Promise<Value> {
    const { answer } = await new Form({ answer: question }, {}, session.step(step), session).run();
    return answer as Value;
  }

  return {
    caller: userOf(caller),
    called: userOf(called),
    headers: { ...parties?.headers },
    // A route gives all its calls the same object.
    parameters: structuredClone(parameters),
    signal: line.signal,
    get keysOnly() {
      return session.keysOnly;
    },
    set keysOnly(on) {
      session.prefersKeys = on;
    },
    configure: (settings) => session.configure(settings),
    say: async (prompt, options) => line.say(session.render(prompt, session.here(), options?.bargeIn)),
    ask: (question) => ask(question, 'ask'),
    menu: async (prompt, entries, options) => ask(menu(prompt, entries, options), 'menu'),
    form: async <Values>(slots: Readonly<Record<string, Question<unknown>>>, options: object = {}) =>
      (await new Form(slots, options, session.step('form'), session).run()) as Values,
    browse: (items, options) => browse(items, options, session.step('browse'), session),
    commands: ((commands, body) => session.commands.within(commands, body)) as Call['commands'],
    record: (prompt, options = {}) => record(prompt, options, session),
    transfer: (destination, options = {}) => transfer(destination, options, session),
    toAgent: () => Promise.reject(new Leaving(session, 'agent')),
    fetch: ((url, options = {}) => fetchBody(url, options, session)) as Call['fetch'],
    log: (text) => context.log.info({ source: 'log', at: describePosition(session.here()) }, String(text)),
  };
}

function userOf(address = ''): string {
  const [, user = ''] = /^(?:tel:|sips?:(?=.*@))([^@;:]*)/i.exec(address) ?? [];
  return unescapeUri(user);
}
