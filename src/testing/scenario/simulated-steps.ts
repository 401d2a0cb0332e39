import { hears } from '../simulation/exchange.js';
import type { Phone } from '../simulation/phone.js';
import { PATIENCE, type Run } from '../simulation/run.js';
import { audioName } from '../simulation/silent-renderer.js';
import { describeRequest, isRequestTo, type SeenRequest } from '../simulation/stubs.js';
import { CALLER } from '../transcript.js';
import type { Step } from './steps.js';
import { StepFailure } from './verdict.js';
import { mentions, readPast } from './wording.js';

type StepOf<Type> = Step & { readonly type: Type };

/** Carries out steps in a simulation. One that does not hold rejects with a `StepFailure`. */
export class SimulatedSteps {
  readonly #run: Run;
  readonly #dial: (name: string, from: string) => void;

  constructor(run: Run, dial: (name: string, from: string) => void) {
    this.#run = run;
    this.#dial = dial;
  }

  async perform(step: Step): Promise<void> {
    switch (step.type) {
      case 'calls':
        return this.#dial(step.as, step.from);
      case 'wait':
        await this.#run.until(() => false, step.milliseconds);
        if (this.#run.spinning) throw new StepFailure('the application goes round without letting time pass');
        return;
      case 'logs':
        return this.#expect(`"${step.text}" in the log`, () =>
          take(this.#run.logged, ({ text }) => mentions(text, step.text)),
        );
      case 'request':
        return this.#expectRequest(step);
      case 'transfer':
      case 'rings':
        return this.#expectCall(step);
      default:
        return this.#performAs(this.#phone(step.party), step);
    }
  }

  async #performAs(phone: Phone, step: Step): Promise<void> {
    const { leg, connection, heard } = phone;
    const expect = (what: string, holds: () => unknown): Promise<void> => this.#expect(what, holds, phone);
    const turn = (): Promise<void> => expect('the application to listen', () => phone.turn);
    switch (step.type) {
      case 'hears':
        for (const text of step.texts) await expect(`to hear "${text}"`, () => readPast(heard, text));
        return;
      case 'plays':
        return expect(`to hear ${audioName(step.url)}`, () => readPast(heard, audioName(step.url)));
      case 'press':
        await (step.bargeIn ? expect('a call in progress', () => leg.answered && !leg.ended) : turn());
        return phone.press(step.keys);
      case 'say':
        await turn();
        return phone.say(step.readings);
      case 'silence':
        await turn();
        return phone.keepSilent();
      case 'hangup':
        await expect('a call to hang up', () => !leg.ended);
        return phone.hangup();
      case 'answer':
        await expect('a phone that rings', () => connection.state === 'progressing');
        return leg.answer();
      case 'answered':
        return expect('an answer', () => leg.answered);
      case 'ended':
        return expect('the application to end the call', () => leg.ending && leg.ending.by !== 'remote');
      case 'refused':
        return expect(`a refusal with ${step.status}`, () => leg.ending?.status === step.status);
      case 'joined': {
        const other = this.#phone(step.other).connection;
        return expect(`to be joined to ${step.other}`, () => hears(connection, other) && hears(other, connection));
      }
    }
  }

  #expectRequest({ url, method, fields }: StepOf<'request'>): Promise<void> {
    const matches = (seen: SeenRequest): boolean =>
      isRequestTo(url, seen) &&
      (method ?? seen.method) === seen.method &&
      fields.every(([name, value]) => seen.fields.has(name, value));
    // The values are left out, since one may be a secret that the application never came to ask for.
    const names = [...url.searchParams, ...fields].map(([name]) => name).join(', ');
    const wanted = describeRequest({ method: method ?? 'a request to', url, fields: new URLSearchParams() });
    return this.#expect(names ? `${wanted} with the given ${names}` : wanted, () => take(this.#run.requests, matches));
  }

  #expectCall({ type, destination, status, as }: StepOf<'transfer' | 'rings'>): Promise<void> {
    return this.#expect(`${type === 'rings' ? 'a call' : 'a transfer'} to ${destination}`, () => {
      const attempt = take(this.#run.exchange.attempts, (one) => one.destination === destination);
      if (attempt?.phone) attempt.phone.name = as;
      if (status !== undefined) attempt?.settle(status);
      return attempt;
    });
  }

  /** Time passes until it holds, but never past the party's turn: a silence is a step of its own. */
  async #expect(what: string, holds: () => unknown, phone = this.#find(CALLER)): Promise<void> {
    const run = this.#run;
    const listens = (): boolean => phone?.turn !== undefined && phone.turn.kind !== 'hotword';
    let held = false;
    await run.until(() => {
      held = Boolean(holds());
      return held || listens() || run.over;
    });
    if (held) return;
    const instead = listens() ? 'the application is listening' : this.#whyNot(phone);
    throw new StepFailure(`expected ${what}, but ${instead}`, phone?.position);
  }

  #whyNot(phone: Phone | undefined): string {
    if (phone?.leg.ending) return `the call is over: ${phone.leg.ending.reason}`;
    if (this.#run.over) return 'the application has ended';
    return this.#run.spinning ? 'the application goes round without listening' : `${PATIENCE / 60_000} minutes passed`;
  }

  #find(party: string): Phone | undefined {
    return this.#run.exchange.phones.findLast(({ name }) => name === party);
  }

  #phone(party: string): Phone {
    const phone = this.#find(party);
    if (phone) return phone;
    throw new StepFailure(`"${party}" has no call with the application`);
  }
}

function take<T>(items: T[], matches: (item: T) => boolean): T | undefined {
  const index = items.findIndex(matches);
  return index < 0 ? undefined : items.splice(index, 1)[0];
}
