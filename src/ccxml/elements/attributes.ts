import { Connection, type HeaderLines } from '../../call/connection.js';
import { parseDuration } from '../../document/duration.js';
import type { Element } from '../../document/element.js';
import { urlProblem } from '../../document/position.js';
import type { FetchRequest } from '../../document/resource.js';
import { type Data, type DataRecord, formFields } from '../../document/script/scope.js';
import type { Context, Outcome } from '../context.js';
import { parseSeconds } from '../document.js';
import { semanticError } from '../events.js';
import { hintedHeaders } from '../hints.js';
import { nest } from '../values.js';

const MAX_VALUE_BYTES = 256 * 1024;
const ENCTYPES = ['application/x-www-form-urlencoded', 'multipart/form-data'];

export type Handler =
  | ((attributes: Attributes, context: Context) => void)
  | ((attributes: Attributes, context: Context) => Outcome | undefined);

/** An element's attributes, nearly all of which are expressions. One that is absent or undefined gives nothing. */
export class Attributes {
  readonly element: Element;
  readonly #context: Context;

  constructor(element: Element, context: Context) {
    this.element = element;
    this.#context = context;
  }

  data(name: string): Data {
    const expression = this.element.attributes[name];
    return expression === undefined ? undefined : bounded(name, this.#context.scope.evaluate(expression));
  }

  text(name: string): string | undefined {
    const value = this.data(name);
    return value === undefined ? undefined : String(value);
  }

  required(name: string): string {
    return this.text(name) ?? fail(`${name} is undefined`);
  }

  /** The first choice is the default. */
  choice<const Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    const word = this.text(name)?.toLowerCase() ?? choices[0];
    return choices.find((choice) => choice === word) ?? fail(`${name} must be one of: ${choices.join(', ')}`);
  }

  flag(name: string, otherwise: boolean): boolean {
    return this.choice(name, otherwise ? ['true', 'false'] : ['false', 'true']) === 'true';
  }

  count(name: string): number {
    const count = Number(this.text(name) ?? 0);
    return Number.isInteger(count) && count >= 0 ? count : fail(`${name} must be a whole number`);
  }

  /** In the unit that `parse` gives: by default milliseconds. */
  time(name: string, parse = parseDuration): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : (parse(text) ?? fail(`${name} is not a time such as '3s' or '500ms'`));
  }

  /** The variables that it lists. */
  values(name: string): DataRecord {
    return bounded(
      name,
      nest(
        (this.element.list(name) ?? []).map((variable) => [
          variable,
          bounded(name, this.#context.scope.evaluate(variable)),
        ]),
      ),
    );
  }

  url(name: string, text = this.required(name)): URL {
    const { base } = this.#context.program.document;
    return URL.parse(text, base) ?? fail(`${name} is ${urlProblem(text, base)}`);
  }

  /** How to fetch, with the cookies of the call that it is for. */
  submission(connection?: Connection): Omit<FetchRequest, 'url'> {
    const { scope, program, session } = this.#context;
    return {
      referrer: program.document.url,
      cookies: (connection ?? this.#eventConnection() ?? session).cookies,
      method: this.choice('method', ['get', 'post']) === 'get' ? 'GET' : 'POST',
      enctype: this.choice('enctype', ENCTYPES),
      fields: bounded('namelist', formFields(scope, this.element.list('namelist') ?? [])),
      timeout: this.time('timeout'),
      maxAge: this.time('maxage', parseSeconds),
      maxStale: this.time('maxstale', parseSeconds),
    };
  }

  headers(hints = this.data('hints')): HeaderLines {
    return hintedHeaders(hints, this.text('aai'));
  }

  /** The one that it names, or else the event's. */
  connection(): Connection {
    const id =
      this.element.attributes.connectionid === undefined
        ? this.#context.letter?.event.connectionid
        : this.required('connectionid');
    return typeof id === 'string'
      ? this.#context.session.calls.get(id)
      : fail(`<${this.element.name}> needs a connectionid, since this event has none`);
  }

  /** Puts a new id in the variable that it names. */
  store(name: string, id: string | undefined): void {
    const variable = this.element.attributes[name];
    this.#context.refresh();
    if (variable !== undefined) this.#context.scope.assign(variable, JSON.stringify(id) ?? 'undefined');
  }

  #eventConnection(): Connection | undefined {
    const party = this.#context.session.objects.find(String(this.#context.letter?.event.connectionid));
    return party instanceof Connection ? party : undefined;
  }
}

function bounded<Value extends Data>(name: string, value: Value): Value {
  return (JSON.stringify(value)?.length ?? 0) > MAX_VALUE_BYTES
    ? fail(`${name} holds more than ${MAX_VALUE_BYTES / 1024} kB`)
    : value;
}

function fail(reason: string): never {
  throw semanticError(reason);
}
