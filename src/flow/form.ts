// Fills slots. A question on its own is a form with one.
import type { Candidate } from '../call/input.js';
import type { Position } from '../document/position.js';
import { isRecord } from '../document/script/scope.js';
import type { FormOptions } from './call.js';
import { confirm, objections } from './confirmation.js';
import { exchange, type Reader, type Verdict } from './exchange.js';
import type { Prompt } from './prompts.js';
import { type Definition, definitionOf, type Question } from './question.js';
import type { Session } from './session.js';
import { type Change, Slot } from './slot.js';

type Values = Record<string, unknown>;

export class Form {
  readonly #slots: readonly Slot[];
  readonly #options: FormOptions<Values>;
  readonly #position: Position;
  readonly #session: Session;

  constructor(
    questions: Readonly<Record<string, Question<unknown>>>,
    options: FormOptions<Values>,
    position: Position,
    session: Session,
  ) {
    this.#slots = Object.entries(questions).map(([name, question]) => new Slot(name, definitionOf(question), session));
    this.#options = options;
    this.#position = position;
    this.#session = session;
  }

  async run(): Promise<Values> {
    const { given = {}, opening, validate } = this.#options;
    const slots = this.#slots;
    await this.#session.line.check();
    for (const slot of slots) if (given[slot.name] !== undefined) slot.fill(given[slot.name], 'confirmed');
    const shared = opening ? await this.#readersOf(definitionOf(opening)) : [];
    if (opening && slots.some(({ state }) => state === 'empty')) await this.#open(definitionOf(opening), shared);
    const spoken = shared.filter(({ grammar }) => grammar.mode === 'voice');
    for (;;) {
      while (slots.some(({ state }) => state !== 'confirmed')) await this.#advance(spoken);
      const values = Object.fromEntries(slots.map(({ name, value }) => [name, value]));
      const reopening = await validate?.(values);
      if (!reopening) return values;
      const named = slots.filter(({ name }) => reopening.reopen.includes(name));
      if (named.length === 0) throw new RangeError("a form's validator must reopen at least one of its slots");
      this.#say(reopening.prompt ?? []);
      for (const slot of named) slot.reopen('invalid');
    }
  }

  /** Takes the first slot that is open. One that is confirmed implicitly rides on the next question, if there is one. */
  async #advance(shared: readonly Reader<Change>[]): Promise<void> {
    const open = this.#slots.filter(({ state }) => state !== 'confirmed');
    const rides = ({ state, question }: Slot): boolean =>
      state === 'unconfirmed' && question.options.confirm === 'implicit';
    const next = open.find((slot) => !rides(slot)) ?? (open[0] as Slot);
    if (this.#slots.length > 1) this.#session.context.step(`slot ${next.name}`, this.#position);
    if (next.state === 'unconfirmed') return confirm(next, this.#position, this.#session);
    const own = await next.readers();
    const rider = open.findLast(rides);
    if (rider && !this.#canDenyAmong(own)) return confirm(rider, this.#position, this.#session);
    return this.#ask(next, rider, [...own, ...shared]);
  }

  /** Whether a "no" would be heard, and could not be taken for an answer. */
  #canDenyAmong(readers: readonly Reader<Change>[]): boolean {
    const { keysOnly, wording } = this.#session;
    const isAnswer = (no: string): boolean =>
      readers.some(({ grammar }) => grammar.mode === 'voice' && grammar.match(no).complete);
    return !keysOnly && !wording.phrases.no.some(isAnswer);
  }

  async #ask(slot: Slot, rider: Slot | undefined, given: readonly Reader<Change>[]): Promise<void> {
    const [session, position] = [this.#session, this.#position];
    const { prompt, options, kind } = slot.question;
    const accepting = (reader: Reader<Change>): Reader<Change> => ({
      ...reader,
      async read(candidate) {
        const verdict = await reader.read(candidate);
        if (!rider || !verdict || !('result' in verdict)) return verdict;
        const result = (): void => {
          rider.state = 'confirmed';
          verdict.result();
        };
        return { result };
      },
    });
    const answers = given.map(accepting);
    const readers = rider ? [...answers, ...(await objections(rider, position, session))] : answers;
    if (rider) this.#say(session.wording.implicit(rider.readBack));
    const change = await exchange({ ...kind, prompt, options, position, readers }, session);
    change();
  }

  /** A caller who cannot answer it is led through the slots, so it never fails. */
  async #open({ prompt, options, kind }: Definition, readers: readonly Reader<Change>[]): Promise<void> {
    if (this.#session.keysOnly && !kind.keys) return;
    const skip = { result: () => undefined };
    const question = { ...kind, prompt, options, position: this.#position, readers, otherwise: skip };
    const change = await exchange<Change>(question, this.#session);
    change();
  }

  async #readersOf(opening: Definition): Promise<Reader<Change>[]> {
    const readers = await new Slot('opening', opening, this.#session).readers();
    // Its grammar may take any slot's value.
    const secret = opening.options.secret || this.#slots.some((slot) => slot.secret);
    return readers.map(({ grammar }) => ({ grammar, secret, read: (candidate) => this.#spread(opening, candidate) }));
  }

  /** A part that will not do leaves its slot as it is. */
  async #spread({ kind }: Definition, candidate: Candidate): Promise<Verdict<Change>> {
    const parts = kind.parse(candidate.interpretation) as Candidate['interpretation'];
    if (!isRecord(parts)) return undefined;
    const verdicts: NonNullable<Verdict<Change>>[] = [];
    for (const slot of this.#slots) {
      const verdict = parts[slot.name] === undefined ? undefined : await slot.adopt(parts[slot.name], candidate);
      if (verdict) verdicts.push(verdict);
    }
    if (!verdicts.some((one) => 'result' in one)) return verdicts[0];
    const result = (): void => {
      for (const verdict of verdicts) 'result' in verdict ? verdict.result() : this.#say(verdict.objection);
    };
    return { result };
  }

  #say(prompt: Prompt): void {
    this.#session.line.queue(this.#session.render(prompt, this.#position));
  }
}
