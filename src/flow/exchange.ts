// Puts one question until it is answered: escalation, commands, keys-only mode and the count of failures.
import type { Candidate, Input, InputRequest } from '../call/input.js';
import type { Position } from '../document/position.js';
import type { Grammar } from '../grammar/grammar.js';
import type { ActiveCommand } from './commands.js';
import { Leaving, NoAnswer } from './endings.js';
import { groupsGrammar } from './grammars.js';
import { hear } from './hearing.js';
import { escalate, type Prompt } from './prompts.js';
import type { Kind, Listening, QuestionOptions } from './question.js';
import type { Session } from './session.js';

const DEFAULTS = { timeout: 5000, attempts: 3, rejectBelow: 0.4 };
const KEY_TIMES = { interDigitTimeout: 3000, terminator: '#' };
/** Many callers end even an entry of a fixed length with #, which must not reach the next question. */
const TERMINATOR_TIMEOUT = 1000;
const MAX_SPEECH = 20_000;
const N_BEST = 5;

/** An answer, or why it will not do. Nothing stands for no match. */
export type Verdict<Result> = { readonly result: Result } | { readonly objection: Prompt } | undefined;

/** A grammar, and what is made of its matches. */
export interface Reader<Result> {
  readonly grammar: Grammar;
  /** Whether what it matches is secret. */
  readonly secret?: boolean;
  read(candidate: Candidate): Verdict<Result> | Promise<Verdict<Result>>;
}

export interface Exchange<Result> extends Pick<Kind<unknown>, 'hint' | 'alwaysHints' | 'isEntry'> {
  readonly prompt: Prompt;
  readonly options: Omit<QuestionOptions<unknown>, 'validate' | 'readBack'>;
  readonly position: Position;
  /** In order of precedence. */
  readonly readers: readonly Reader<Result>[];
  /** What silence means, where it is not a failure. */
  readonly onSilence?: { readonly result: Result };
  /** What anything but an answer or a command means, where there is no second try. */
  readonly otherwise?: { readonly result: Result };
}

type Failure = 'noinput' | 'nomatch' | 'invalid';
type Outcome<Result> = NonNullable<Verdict<Result>> | { readonly command: ActiveCommand };

/** Rejects with a `NoAnswer`, a `HangUp`, or a command's `Leaving`. */
export async function exchange<Result>(question: Exchange<Result>, session: Session): Promise<Result> {
  const { options, position, readers, hint, onSilence, otherwise } = question;
  const attempts = attemptsOf(options, session);
  const counts = { noinput: 0, nomatch: 0, invalid: 0, help: 0, failures: 0 };
  const takesKeys = readers.some(({ grammar }) => grammar.mode === 'dtmf');
  const say = (prompt: Prompt, bargeIn = options.bargeIn): void =>
    session.line.queue(session.render(prompt, position, bargeIn));
  let hinting = false;
  const help = (): void => {
    hinting = options.help === undefined;
    say(escalate(options.help ?? [], ++counts.help));
  };
  const fail = (failure: Failure, apology: (count: number) => Prompt, bargeIn?: boolean): void => {
    session.context.step(failure, position);
    const isLast = ++counts.failures >= attempts;
    // An objection is news, even where there is no further try.
    if (!isLast || failure === 'invalid') say(apology(++counts[failure]), bargeIn);
    if (isLast) throw new NoAnswer(failure);
    hinting = counts.failures > 1;
  };

  for (;;) {
    const keysOnly = takesKeys && session.keysOnly;
    const { keysPrompt, retryPrompt } = options;
    const prompt = retryPrompt && counts.failures > 0 ? escalate(retryPrompt, counts.failures) : question.prompt;
    const how = keysOnly || hinting || question.alwaysHints ? hint?.(session.wording, keysOnly) : undefined;
    const words = keysOnly && keysPrompt ? keysPrompt : [prompt, how ?? []];
    const commands = session.commands.active(standardCommands(session, help));
    const { type, outcome, keyed } = await listen({ ...question, prompt: words }, commands, keysOnly, session);
    const { noInput = session.wording.noInput, noMatch = session.wording.noMatch } = options;
    if (type === 'unavailable') session.prefersKeys = true;
    if (outcome && 'result' in outcome) return outcome.result;
    if (outcome && 'command' in outcome) {
      session.context.step(`command ${outcome.command.name}`, position);
      await outcome.command.run();
    } else if (outcome) fail('invalid', () => outcome.objection);
    else if (otherwise) return otherwise.result;
    else if (type === 'unavailable') {
      if (!takesKeys) throw new NoAnswer(type);
    } else if (type === 'noinput') {
      if (onSilence) return onSilence.result;
      fail(type, (count) => escalate(noInput, count));
    } else {
      // The rest of a run of wrong keys would cut the apology short, and use up the other attempts unheard.
      fail('nomatch', (count) => escalate(noMatch, count), keyed ? false : undefined);
    }
  }
}

export function attemptsOf({ attempts }: Listening, { settings }: Session): number {
  return attempts ?? settings.attempts ?? DEFAULTS.attempts;
}

function standardCommands(session: Session, help: () => void): ActiveCommand[] {
  const { phrases } = session.wording;
  const toAgent = (): never => {
    throw new Leaving(session, 'agent');
  };
  return [
    { name: 'help', phrases: phrases.help, key: '*', run: help },
    // Every command is followed by the question.
    { name: 'repeat', phrases: phrases.repeat, key: '#', run: () => undefined },
    ...(session.settings.agent ? [{ name: 'agent', phrases: phrases.agent, key: '0', run: toAgent }] : []),
  ];
}

async function listen<Result>(
  question: Exchange<Result>,
  commands: readonly ActiveCommand[],
  keysOnly: boolean,
  session: Session,
): Promise<{ type: Input['type']; outcome?: Outcome<Result>; keyed?: boolean }> {
  const { context, settings } = session;
  const [spoken, keys] = [commands.map(({ phrases }) => phrases), commands.map(({ key }) => (key ? [key] : []))];
  const forCommands = [groupsGrammar(spoken, 'voice', session), groupsGrammar(keys, 'dtmf', session)];
  const grammars = [...new Set([...question.readers.map(({ grammar }) => grammar), ...forCommands])];
  const request = requestFor(question, grammars, keysOnly, session);
  const commandOf = ({ grammar, interpretation }: Candidate): ActiveCommand | undefined =>
    forCommands.some((one) => one === grammar) ? commands[Number(interpretation)] : undefined;
  const isRepeat = (input: Input): boolean =>
    input.type === 'match' &&
    input.candidates.some((one) => one.utterance === '#' && commandOf(one)?.name === 'repeat');
  const prompt = session.render(question.prompt, question.position, question.options.bargeIn);
  const input = await hear(prompt, request, isRepeat, session);
  session.expectsPound = input?.type === 'match' && input.candidates[0]?.mode === 'dtmf' && !isRepeat(input);
  if (!input || !('candidates' in input)) return { type: input?.type ?? 'hangup' };
  const { type, candidates } = input;
  const keyed = candidates[0]?.mode === 'dtmf';
  if (keyed && settings.keysOnlyAfterKey !== false) session.prefersKeys = true;
  const readersOf = (one: Candidate): Reader<Result>[] =>
    question.readers.filter(({ grammar }) => grammar === one.grammar);
  for (const one of candidates)
    if (one.grammar ? readersOf(one).some(({ secret }) => secret) : request.secret) context.hide(one.utterance);

  // An objection ends the search, or a validator that checks a PIN would get five guesses for one.
  for (const candidate of type === 'match' ? candidates : []) {
    if (candidate.mode === 'voice' && candidate.confidence < (request.speech?.confidence ?? 0)) continue;
    for (const reader of readersOf(candidate)) {
      const verdict = await reader.read(candidate);
      if (!verdict) continue;
      // Where 0 is no answer, it is the agent's key.
      const command = keyed && 'objection' in verdict && commands.find(({ key }) => key === candidate.utterance);
      return { type, outcome: command ? { command } : verdict };
    }
    const command = commandOf(candidate);
    if (command) return { type, outcome: { command } };
  }
  return { type, keyed };
}

function requestFor<Result>(
  { options, position, isEntry, readers }: Exchange<Result>,
  grammars: readonly Grammar[],
  keysOnly: boolean,
  { settings }: Session,
): InputRequest {
  const secret = readers.some((reader) => reader.secret);
  const speech = {
    grammars: grammars.filter(({ mode }) => mode === 'voice').map((grammar) => ({ grammar })),
    // So that we learn when the last recognizer has failed, and can say how to use the keys.
    needed: readers.some(({ grammar }) => grammar.mode === 'voice'),
    locale: settings.locale,
    maxSpeech: MAX_SPEECH,
    confidence: options.rejectBelow ?? settings.rejectBelow ?? DEFAULTS.rejectBelow,
    nBest: N_BEST,
    secret,
  };
  return {
    ...KEY_TIMES,
    terminatorTimeout: isEntry ? TERMINATOR_TIMEOUT : 0,
    grammars: grammars.filter(({ mode }) => mode === 'dtmf'),
    timeout: options.timeout ?? settings.timeout ?? DEFAULTS.timeout,
    secret,
    position,
    speech: keysOnly ? undefined : speech,
  };
}
