import type { Stream } from '../../../media/types.js';
import type { Timer } from '../../../runtime/clock.js';
import type { Log } from '../../../runtime/log.js';
import { type MrcpChannel, MrcpError, type Settings, type Underway } from '../channels.js';
import type { Content } from '../wire/envelope.js';
import type { MrcpEvent, MrcpResponse } from '../wire/message.js';
import { readVendorParameters } from '../wire/vendor-parameters.js';
import { type Causes, refusalOf, WRONG_STATE } from './causes.js';
import { Exchange, type ExchangeOptions } from './exchange.js';
import { headersFor, VENDOR_HEADER } from './settings.js';

const MAX_UNDER_WAY = 256;
export const EMPTY: Content = { headers: {}, body: '' };

export interface ChannelOptions extends ExchangeOptions {
  readonly log: Log;
}

/** A request that goes on after its response: SPEAK or RECOGNIZE. */
export interface Task<Outcome> extends Content {
  readonly method: string;
  readonly limit?: number;
  /** The outcome if we end it. */
  readonly stopped: Outcome;
  onEvent(event: MrcpEvent): void;
  /** Reads its last message. With no outcome, the request is made again. Throws an `MrcpError`. */
  conclude(message: Content): Outcome | undefined;
}

interface Run<Outcome> {
  readonly task: Task<Outcome>;
  readonly accept: () => void;
  readonly resolve: (outcome: Outcome) => void;
  readonly reject: (error: unknown) => void;
  id?: number;
  deadline?: Timer;
}

/** What synthesizers and recognizers have in common. */
export abstract class ResourceChannel<Outcome> implements MrcpChannel {
  readonly stream: Stream;
  readonly lost: Promise<MrcpError>;
  readonly #options: ChannelOptions;
  readonly #causes: Causes<unknown>;
  readonly #exchange: Exchange;
  readonly #runs = new Set<Run<Outcome>>();

  constructor(options: ChannelOptions, causes: Causes<unknown>) {
    this.#options = options;
    this.#causes = causes;
    this.stream = options.link.stream;
    this.#exchange = new Exchange(options, (event) => this.#onEvent(event));
    this.lost = new Promise((resolve) => {
      options.life.defer((cause) => {
        if (cause.fault !== 'lost') return this.endTasks();
        resolve(cause);
        for (const run of this.#runs) this.#fail(run, cause);
      });
    });
  }

  async setParameters(settings: Settings): Promise<void> {
    const headers = headersFor(settings);
    if (Object.keys(headers).length > 0) await this.ask('SET-PARAMS', { headers, body: '' });
  }

  async getParameters(names: readonly string[], vendorNames: readonly string[] = []): Promise<Record<string, string>> {
    const parameters = Object.fromEntries(names.map((name) => [name, '']));
    if (vendorNames.length > 0) parameters[VENDOR_HEADER] = vendorNames.join(';');
    const { headers } = await this.ask('GET-PARAMS', { headers: headersFor({ parameters }), body: '' });
    const { 'channel-identifier': _, ...values } = headers;
    return { ...readVendorParameters(values[VENDOR_HEADER] ?? ''), ...values };
  }

  async stop(): Promise<void> {
    this.endTasks();
    await this.ask('STOP', EMPTY, { mayBeLate: true });
  }

  close(): void {
    this.#options.life.end(new MrcpError('request', 'the channel is closed'));
  }

  /** With `mayBeLate`, it is no failure that the request crossed with the end of what it was meant for. */
  protected async ask(method: string, content: Content, { mayBeLate = false } = {}): Promise<MrcpResponse> {
    const response = await this.#exchange.ask(method, content);
    if (response.status < 300 || (mayBeLate && response.status === WRONG_STATE)) return response;
    throw this.#noted(refusalOf(method, response, this.#causes));
  }

  protected async start(task: Task<Outcome>): Promise<Underway<Outcome>> {
    const { clock, life } = this.#options;
    if (this.#runs.size >= MAX_UNDER_WAY) throw new MrcpError('request', `${MAX_UNDER_WAY} requests are under way`);
    let done!: Promise<Outcome>;
    await new Promise<void>((accept, refuse) => {
      done = new Promise((resolve, reject) => {
        const run: Run<Outcome> = { task, accept, resolve, reject };
        const giveUp = (): void => life.end(new MrcpError('lost', `${task.method} did not end in ${task.limit} ms`));
        if (task.limit !== undefined) run.deadline = clock.after(task.limit, giveUp);
        this.#runs.add(run);
        this.#send(run);
      });
      done.then(() => accept(), refuse);
    });
    return { done };
  }

  /** Those with these request ids, or all, end as stopped. */
  protected endTasks(ids?: readonly number[]): void {
    for (const run of this.#runs) if (!ids || ids.includes(run.id ?? 0)) this.#finish(run, run.task.stopped);
  }

  #send(run: Run<Outcome>): void {
    const { method, headers, body } = run.task;
    const onResponse = (response: MrcpResponse): void => {
      if (response.status >= 300) this.#fail(run, refusalOf(method, response, this.#causes));
      else if (response.state === 'COMPLETE') this.#conclude(run, response);
      else run.accept();
    };
    try {
      run.id = this.#exchange.send(
        method,
        { headers, body },
        { onResponse, onError: (error) => this.#fail(run, error) },
      );
    } catch (error) {
      this.#fail(run, error);
    }
  }

  #onEvent(event: MrcpEvent): void {
    const run = [...this.#runs].find(({ id }) => id === event.id);
    if (!run) return;
    // By name, since some servers send START-OF-INPUT in the state COMPLETE.
    if (event.name.endsWith('-COMPLETE')) {
      this.#conclude(run, event);
      return;
    }
    try {
      run.task.onEvent(event);
    } catch (err) {
      this.#options.log.error({ err }, `the listener for ${event.name} failed`);
    }
  }

  #conclude(run: Run<Outcome>, message: Content): void {
    if (!this.#runs.has(run)) return;
    try {
      const outcome = run.task.conclude(message);
      if (outcome === undefined) this.#send(run);
      else this.#finish(run, outcome);
    } catch (error) {
      this.#fail(run, error);
    }
  }

  #finish(run: Run<Outcome>, outcome: Outcome): void {
    this.#forget(run);
    run.resolve(outcome);
  }

  #fail(run: Run<Outcome>, error: unknown): void {
    this.#forget(run);
    run.reject(this.#noted(error));
  }

  #forget(run: Run<Outcome>): void {
    run.deadline?.cancel();
    this.#runs.delete(run);
  }

  /** A reply that shows the server to be lost ends the whole channel. */
  #noted<Failure>(error: Failure): Failure {
    if (error instanceof MrcpError && error.fault === 'lost') this.#options.life.end(error);
    return error;
  }
}
