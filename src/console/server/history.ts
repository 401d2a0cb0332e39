// The last hour's figures, so that the charts are full when a page opens.
import type { CallTotals } from '../../gateway/call-book.js';
import type { ControlledGateway, GatewayStats } from '../../gateway/gateway.js';
import type { Clock, Timer } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import type { Log } from '../../runtime/log.js';

export const SAMPLE_SECONDS = 5;
export const KEPT_SECONDS = 3600;
const MAX_POINTS = 60;
const SAMPLES_A_MINUTE = 60 / SAMPLE_SECONDS;

export interface Point {
  /** ISO 8601, in UTC. */
  readonly time: string;
  readonly liveCalls: number;
  /** These three count the minute before `time`. */
  readonly started: number;
  readonly failed: number;
  readonly refused: number;
  /** The percentage of that minute's packets that were lost, if it had any. */
  readonly loss?: number;
  /** In milliseconds, if there were calls with audio. */
  readonly jitter?: number;
  /** The names of trunks, and the URIs of speech servers. */
  readonly down: readonly string[];
}

export interface Period {
  /** Seconds from one point to the next. */
  readonly step: number;
  /** Oldest first. Each has the highest figures of its step. */
  readonly points: readonly Point[];
  readonly latest?: Point;
}

export class History {
  readonly #gateway: ControlledGateway;
  readonly #clock: Clock;
  readonly #log: Log;
  readonly #points: Point[] = [];
  /** Those of the last minute. */
  readonly #totals: CallTotals[] = [];
  #taken = 0;
  #timer: Timer;

  constructor(gateway: ControlledGateway, clock: Clock, log: Log) {
    this.#gateway = gateway;
    this.#clock = clock;
    this.#log = log;
    this.#timer = clock.after(0, () => this.#tick());
  }

  over(seconds: number): Period {
    const size = Math.ceil(seconds / SAMPLE_SECONDS / MAX_POINTS);
    const first = this.#taken - this.#points.length;
    const points: Point[] = [];
    // A sample stays in its step from one request to the next, so that the chart keeps its shape as it moves.
    for (let start = first - (first % size); start < this.#taken; start += size)
      points.push(this.#points.slice(Math.max(start - first, 0), start - first + size).reduce(highest));
    const step = size * SAMPLE_SECONDS;
    return { step, points: points.slice(-Math.ceil(seconds / step)), latest: this.#points.at(-1) };
  }

  close(): void {
    this.#timer.cancel();
  }

  #tick(): void {
    if (this.#gateway.control.state === 'closing') return;
    this.#timer = this.#clock.after(SAMPLE_SECONDS * 1000, () => this.#tick());
    this.#gateway.stats().then(
      (stats) => this.#sample(stats),
      (error) => this.#log.debug(`the console's history misses a sample: ${messageOf(error)}`),
    );
  }

  #sample({ trunks, speechServers }: GatewayStats): void {
    const { calls } = this.#gateway.control;
    const now = calls.totals();
    const before = this.#totals[0] ?? now;
    const gain = (name: Exclude<keyof CallTotals, 'jitter'>): number => Math.max(now[name] - before[name], 0);
    const [lost, received] = [gain('packetsLost'), gain('packetsReceived')];
    this.#points.push({
      time: new Date().toISOString(),
      liveCalls: calls.liveCount,
      started: gain('started'),
      failed: gain('failed'),
      refused: gain('refused'),
      loss: lost + received > 0 ? (100 * lost) / (lost + received) : undefined,
      jitter: calls.liveCount > 0 && received > 0 ? now.jitter : undefined,
      down: [
        ...trunks
          .filter((trunk) => trunk.registered === false || trunk.servers.some(({ up }) => !up))
          .map(({ name }) => name),
        ...speechServers.filter(({ up }) => !up).map(({ uri }) => uri),
      ],
    });
    this.#taken++;
    if (this.#totals.push(now) > SAMPLES_A_MINUTE) this.#totals.shift();
    if (this.#points.length > KEPT_SECONDS / SAMPLE_SECONDS) this.#points.shift();
  }
}

function highest(one: Point, next: Point): Point {
  const known = (a?: number, b?: number): number | undefined => (a === undefined ? b : Math.max(a, b ?? a));
  return {
    time: next.time,
    liveCalls: Math.max(one.liveCalls, next.liveCalls),
    started: Math.max(one.started, next.started),
    failed: Math.max(one.failed, next.failed),
    refused: Math.max(one.refused, next.refused),
    loss: known(one.loss, next.loss),
    jitter: known(one.jitter, next.jitter),
    down: [...new Set([...one.down, ...next.down])],
  };
}
