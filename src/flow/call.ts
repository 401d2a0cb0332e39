// What a flow is given.
import type { MenuOption } from './choices.js';
import type { Escalating, Prompt, Recording } from './prompts.js';
import type { Listening, Question, QuestionOptions } from './question.js';
import type { Wording } from './wording.js';

/** A flow file's default export. An object that it returns becomes the `values` of CCXML's `dialog.exit`. */
export type Flow = (call: Call) => Promise<unknown>;

/** Once the caller has gone, each method that speaks or listens rejects with a `HangUp`. Times are in milliseconds. */
export interface Call {
  /** The number that called, and the one that was called: the user parts of their addresses. */
  readonly caller: string;
  readonly called: string;
  /** The call's SIP headers, by their names in lower case. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  /** From the route, or from `<dialogstart>`. */
  readonly parameters: Readonly<Record<string, unknown>>;
  /** Aborts when the caller has gone or the flow has ended. */
  readonly signal: AbortSignal;
  /** Whether questions are put for keys alone. A key sets it, and without a recognizer it is always true. */
  keysOnly: boolean;

  /** Changes these settings for the rest of the call. */
  configure(settings: Settings): void;
  /** Queues a prompt, which an answer to the next question may cut short. With `bargeIn: false`, waits until it has been heard. */
  say(prompt: Prompt, options?: { readonly bargeIn?: boolean }): Promise<void>;
  /** Asks until it has an answer. Rejects with a `NoAnswer` after too many failures. */
  ask<Value>(question: Question<Value>): Promise<Value>;
  /** Reads out the options, and gives the name of the one that is chosen. */
  menu<const Name extends string>(
    prompt: Prompt,
    entries: readonly Name[] | Readonly<Record<Name, MenuOption>>,
    options?: QuestionOptions<NoInfer<Name>>,
  ): Promise<Name>;
  /** Asks the first question whose slot is open, until all are confirmed. */
  form<Values extends object>(
    slots: { readonly [Name in keyof Values]: Question<Values[Name]> },
    options?: FormOptions<NoInfer<Values>>,
  ): Promise<Values>;
  /** Reads a list an item at a time. Gives the one that is selected, or nothing if the caller cancels. */
  browse<Item>(items: readonly Item[], options: BrowseOptions<Item>): Promise<Item | undefined>;
  /** Runs `body` with these commands active. One that has no `run` leaves it, and its name is the result. */
  commands<const Commands extends Readonly<Record<string, Command>>, Result>(
    commands: Commands,
    body: () => Promise<Result>,
  ): Promise<
    Result | { [Name in keyof Commands]: Commands[Name] extends { run: unknown } ? never : Name }[keyof Commands]
  >;
  /** Gives nothing if nothing was said. A message that ends with a hang-up is still given. */
  record(prompt: Prompt, options?: RecordOptions): Promise<Recording | undefined>;
  /** Gives the outcome if the caller is still here. A caller who is handed over has gone, as by a hang-up. */
  transfer(destination: string, options?: TransferOptions): Promise<TransferOutcome>;
  /** Leaves the flow for the agent of its settings, as if the caller had asked. */
  toAgent(): Promise<never>;
  /** Gives the body of the answer, parsed if it is JSON. Rejects with an error that has any HTTP `status`. */
  fetch<Body = unknown>(url: string | URL, options?: FetchOptions): Promise<Body>;
  /** Writes to the call's log and timeline, with its secrets masked. */
  log(text: string): void;
}

export interface Settings extends Listening {
  /** Such as `de-DE`. By default the gateway's. */
  readonly locale?: string;
  readonly wording?: Partial<Omit<Wording, 'phrases'>> & { readonly phrases?: Partial<Wording['phrases']> };
  /** Takes a caller who asks for an agent, or fails too often: a destination, or a function that ends the flow its own way. */
  readonly agent?: string | ((reason: 'asked' | 'failed') => Promise<unknown>);
  /** Whether a key sets `keysOnly`: true by default. */
  readonly keysOnlyAfterKey?: boolean;
}

export interface Command extends MenuOption {
  /** Runs in the middle of the question, which is then put again. */
  readonly run?: () => unknown;
}

export interface FormOptions<Values> {
  /** What is known already, and is not asked. */
  readonly given?: Partial<Values>;
  /** Asked first. Its grammar's result fills the slots that it names, and can be said at any of the form's questions. */
  readonly opening?: Question<unknown>;
  /** Sees the whole form once it is confirmed, and may empty some slots. */
  validate?(values: Values): Reopening<Values> | undefined | Promise<Reopening<Values> | undefined>;
}

export interface Reopening<Values> {
  readonly reopen: readonly (keyof Values)[];
  readonly prompt?: Prompt;
}

export interface BrowseOptions<Item> extends Omit<Listening, 'confirmBelow'> {
  describe(item: Item, index: number): Prompt;
  /** With it, the caller may also select any item by saying this. */
  label?(item: Item): string;
  /** Said before the first item. By default, how to move. */
  readonly intro?: Prompt;
  readonly help?: Escalating;
  /** Whether silence moves on, after 2 s unless `timeout` is set. */
  readonly silenceMeansNext?: boolean;
  /** The index of the item to start at. */
  readonly start?: number;
  /** More commands, which get the current item. */
  readonly commands?: Readonly<Record<string, MenuOption & { run(item: Item): unknown }>>;
}

export interface RecordOptions {
  /** 120,000 by default. */
  readonly maxTime?: number;
  /** The quiet that ends it, as does any key: 3000 by default. */
  readonly finalSilence?: number;
  /** How long it waits for speech. */
  readonly timeout?: number;
  readonly beep?: boolean;
}

export interface TransferOptions {
  /** `blind`, the default, lets go at once, and `consultation` on an answer. `bridge` comes back after the talk. */
  readonly type?: 'blind' | 'consultation' | 'bridge';
  readonly headers?: Readonly<Record<string, string>>;
  /** How long it may ring: 30,000 by default. */
  readonly timeout?: number;
  /** How long a bridged talk may last. */
  readonly maxTime?: number;
}

/** `completed` means that a bridged talk is over. */
export type TransferOutcome = 'completed' | 'busy' | 'noanswer' | 'failed';

export interface FetchOptions {
  /** POST if there is `json`, and otherwise GET. */
  readonly method?: 'GET' | 'POST';
  /** In the query, or as the form of a POST that has no `json`. */
  readonly fields?: Readonly<Record<string, string | number | boolean>>;
  readonly json?: unknown;
  /** 10,000 by default. */
  readonly timeout?: number;
}
