import type { Clock } from '../runtime/clock.js';

/** How long the control thread may go without a pause, and how many calls it must have taken meanwhile. */
const BURST = { milliseconds: 3000, calls: 100 };
/** The same, once that was passed. Short enough that no request waits until it is repeated. */
const STRAINED = { milliseconds: 200, calls: 10 };
/** The strain is over when nothing has been refused for this long. */
const RECOVERY = 2000;
const MAX_MEDIA_SHARE = 0.95;
/** With fewer, a busy media thread is starting up or has been held up, and refusing calls would not help. */
const MIN_MEDIA_CHANNELS = 50;
const MEDIA_WINDOW = 1000;
const DESCRIPTORS_A_CHANNEL = 2;
const MAX_SPARE_DESCRIPTORS = 1024;

/** What the process has used, and may use. Times are in milliseconds since some fixed moment. */
export interface Gauges {
  /** That the control thread has spent with nothing to do. */
  controlIdleTime(): number;
  mediaBusyTime(): number;
  mediaChannels(): number;
  readonly descriptorLimit: number;
}

/** Calls leave a quarter of a low limit for the files and connections of those in progress. */
export function channelsWithin(descriptorLimit: number): number {
  const spare = Math.min(descriptorLimit / 4, MAX_SPARE_DESCRIPTORS);
  return Math.floor((descriptorLimit - spare) / DESCRIPTORS_A_CHANNEL);
}

/** Turns new calls away while they would harm those in progress. */
export class Admission {
  readonly #gauges: Gauges;
  readonly #clock: Clock;
  #stretch = { idleTime: -1, start: 0, calls: 0 };
  #strainedUntil = Number.NEGATIVE_INFINITY;
  #media: { time: number; busyTime: number; share: number };

  constructor(gauges: Gauges, clock: Clock) {
    this.#gauges = gauges;
    this.#clock = clock;
    this.#media = { time: clock.now(), busyTime: gauges.mediaBusyTime(), share: 0 };
  }

  /** Why a new call cannot be taken now. If there is no reason, it counts as taken. */
  obstacle(): string | undefined {
    const { descriptorLimit } = this.#gauges;
    const channels = this.#gauges.mediaChannels();
    if (channels >= channelsWithin(descriptorLimit))
      return `the limit of ${descriptorLimit} open files is nearly reached`;
    if (this.#mediaShare() > MAX_MEDIA_SHARE && channels >= MIN_MEDIA_CHANNELS)
      return 'the media thread is fully loaded';
    return this.#keepsUp() ? undefined : 'calls are coming faster than they can be set up';
  }

  #mediaShare(): number {
    const [last, time] = [this.#media, this.#clock.now()];
    if (time - last.time < MEDIA_WINDOW) return last.share;
    const busyTime = this.#gauges.mediaBusyTime();
    this.#media = { time, busyTime, share: (busyTime - last.busyTime) / (time - last.time) };
    return this.#media.share;
  }

  /** A thread that never pauses has a backlog. One stall does not count, and nor does a burst that passes. */
  #keepsUp(): boolean {
    const [idleTime, now] = [this.#gauges.controlIdleTime(), this.#clock.now()];
    if (idleTime !== this.#stretch.idleTime) this.#stretch = { idleTime, start: now, calls: 0 };
    const limit = now < this.#strainedUntil ? STRAINED : BURST;
    if (now - this.#stretch.start < limit.milliseconds || this.#stretch.calls < limit.calls) {
      this.#stretch.calls++;
      return true;
    }
    this.#strainedUntil = now + RECOVERY;
    return false;
  }
}
