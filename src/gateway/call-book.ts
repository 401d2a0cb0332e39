import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Connection, ConnectionState, Ending } from '../call/connection.js';
import type { Party } from '../call/links.js';
import type { DialogObserver } from '../call/observer.js';
import { describeUrl } from '../document/position.js';
import type { Quality } from '../media/types.js';
import type { Clock } from '../runtime/clock.js';
import { extend } from '../runtime/extend.js';
import type { Note } from '../runtime/log.js';
import type { Secrets } from '../runtime/secrets.js';
import type { Passing, Tap } from '../sip/transport/tap.js';
import { copyOf, type Journal } from './calls/journal.js';
import { Ladders } from './calls/ladders.js';
import { Page, Shelf } from './calls/page.js';
import { Witness } from './calls/witness.js';
import type { Application } from './routes.js';
import type { Moment } from './timeline.js';

const MEGABYTE = 1024 * 1024;
const FORBIDDEN = 403;

/** Who called whom, and how it went. Times are ISO 8601, in UTC. */
export interface CallSummary {
  /** The connection's, as CCXML knows it. */
  readonly id: string;
  readonly callId: string;
  readonly direction: 'inbound' | 'outbound';
  /** Numbers, or else the user parts of the URIs. */
  readonly from: string;
  readonly to: string;
  readonly trunk?: string;
  /** Its URL, without any password or query. */
  readonly application?: string;
  readonly state: ConnectionState;
  readonly startedAt: string;
  readonly answeredAt?: string;
  readonly endedAt?: string;
  readonly ending?: Pick<Ending, 'by' | 'reason' | 'status'>;
  readonly codec?: string;
  readonly quality?: Quality;
}

export interface CallOrigin extends Pick<CallSummary, 'from' | 'to' | 'trunk'> {
  readonly application?: Application;
}

/** Counts since the gateway started. */
export interface CallTotals {
  readonly started: number;
  readonly answered: number;
  /** Those that started, and ended with no answer. */
  readonly failed: number;
  /** Those that no application was given. They do not count as started. */
  readonly refused: number;
  readonly packetsReceived: number;
  readonly packetsLost: number;
  /** The mean over live calls that have had media, in milliseconds. */
  readonly jitter: number;
}

export interface CallQuery {
  /** Part of a number or of a Call-ID, in any case. */
  readonly text?: string;
  readonly state?: 'live' | 'ended';
  readonly limit: number;
}

interface CallBookEvents {
  started: [connection: Connection, origin: CallOrigin];
  /** As its signalling ends. The last figures of its media may be a few seconds old. */
  ending: [call: CallSummary];
  /** A moment later, with its media's final figures. */
  ended: [call: CallSummary];
  /** Such a call has none of the other events. */
  refused: [status: number];
  /** Any SIP message, of a call or not, and not masked. A call that was transferred gives its first Call-ID. */
  sip: [passing: Passing, callId: string, secrets: Secrets | undefined];
}

/** The gateway's calls, live and recent, and what happened in each. */
export class CallBook extends EventEmitter<CallBookEvents> {
  readonly #clock: Clock;
  readonly #ladders: Ladders;
  readonly #live = new Map<string, Page>();
  readonly #ended = this.#shelf(1000, 16 * MEGABYTE);
  readonly #refused = this.#shelf(200, 2 * MEGABYTE);
  /** Scanners get these, and so push out only each other. */
  readonly #forbidden = this.#shelf(50, MEGABYTE);
  /** INVITEs that are neither taken nor refused so far. */
  readonly #undecided = this.#shelf(1000, 4 * MEGABYTE);
  /** The packets are those of calls that have ended. */
  readonly #counts = { started: 0, answered: 0, failed: 0, refused: 0, packetsReceived: 0, packetsLost: 0 };
  #pagesOpened = 0;

  constructor(clock: Clock) {
    super();
    this.#clock = clock;
    this.#ladders = new Ladders({
      clock,
      open: () => this.#open(),
      onRefused: (page, status, reason) => this.#onRefused(page, status, reason),
    });
  }

  get liveCount(): number {
    return this.#live.size;
  }

  readonly tap: Tap = (passing) => {
    const callId = this.#ladders.take(passing);
    if (callId === undefined) return;
    const page = this.#ladders.find(callId);
    this.emit('sip', passing, page?.callIds[0] ?? callId, page?.journal.secrets);
  };

  readonly observer: DialogObserver = (event, { links }) => {
    const parties = event.type === 'prompt' ? [...links.outputs.keys()].flatMap(listenersAt) : links.inputs;
    for (const { id } of parties) this.#live.get(id)?.live?.witness.see(event);
  };

  /** For what is logged about a call before it has a connection. */
  readonly note = ({ kind, text }: Note, callId = ''): void =>
    this.#ladders.find(callId)?.journal.add(this.#clock.now(), kind, text);

  enter(connection: Connection, { application, from, to, trunk }: CallOrigin): void {
    const { id, parties, state, log } = connection;
    const direction = parties.originator === 'remote' ? 'inbound' : 'outbound';
    const page = (direction === 'inbound' && this.#ladders.untaken(parties.callId)) || this.#open();
    page.shelf?.remove(page);
    page.taken = true;
    page.summary = {
      id,
      callId: parties.callId,
      direction,
      from: copyOf(from),
      to: copyOf(to),
      trunk,
      state,
      application: application && describeUrl(application.url),
      startedAt: new Date().toISOString(),
    };
    page.live = { connection, witness: new Witness(connection, page.journal, this.#clock) };
    page.journal.secrets = log.secrets;
    page.journal.add(
      this.#clock.now(),
      'call',
      `${direction} call${trunk ? ` on the trunk ${trunk}` : ''}`,
      application,
    );
    log.note = noteTaker(page.journal, this.#clock);
    this.#ladders.link(page, direction, parties.callId);
    this.#live.set(id, page);
    this.#counts.started++;
    connection.once('connected', () => {
      this.#counts.answered++;
      page.summary = extend(page.summary as CallSummary, { answeredAt: new Date().toISOString() });
    });
    connection.on('signal', ({ type }) => type === 'transferred' && this.#absorb(page, connection.parties.callId));
    connection.once('ended', (ending) => this.#onEnded(page, connection, ending));
    this.emit('started', connection, { application, from, to, trunk });
  }

  /** Gives a call the messages of one that it places, because its peer has transferred it. */
  follow({ id }: Connection, callId: string): void {
    const page = this.#live.get(id);
    if (page) this.#ladders.link(page, 'outbound', callId);
  }

  /** Live calls first, and then the newest first. `total` counts those past the limit too. */
  list({ text = '', state, limit }: CallQuery): { calls: CallSummary[]; total: number } {
    const wanted = text.toLowerCase();
    const newest = (pages: Page[]): Page[] =>
      pages.filter((page) => page.matches(wanted)).sort((a, b) => b.number - a.number);
    const pages = [
      ...(state === 'ended' ? [] : newest([...this.#live.values()])),
      ...(state === 'live' ? [] : newest(this.#recent)),
    ];
    return { calls: pages.slice(0, limit).flatMap((page) => page.describe() ?? []), total: pages.length };
  }

  read(id: string): { call: CallSummary; timeline: Moment[]; dropped: number } | undefined {
    const page = this.#live.get(id) ?? this.#recent.find(({ summary }) => summary?.id === id);
    const call = page?.describe();
    return page && call && { call, timeline: page.journal.read(), dropped: page.journal.dropped };
  }

  /** Says whether there is such a live call. */
  hangUp(id: string): boolean {
    const page = this.#live.get(id);
    const connection = page?.live?.connection;
    page?.journal.add(this.#clock.now(), 'call', 'an operator hangs up');
    connection?.log.info('an operator hangs up');
    connection?.dismiss('unavailable');
    return connection !== undefined;
  }

  totals(): CallTotals {
    const heard = [...this.#live.values()]
      .flatMap(({ live }) => live?.connection.channel.quality ?? [])
      .filter(({ packetsReceived }) => packetsReceived > 0);
    const sum = (name: Exclude<keyof Quality, 'remote'>): number => heard.reduce((all, one) => all + one[name], 0);
    return {
      ...this.#counts,
      packetsReceived: this.#counts.packetsReceived + sum('packetsReceived'),
      packetsLost: this.#counts.packetsLost + sum('packetsLost'),
      jitter: sum('jitter') / (heard.length || 1),
    };
  }

  get #recent(): Page[] {
    return [...this.#ended.pages, ...this.#refused.pages, ...this.#forbidden.pages];
  }

  #shelf(pages: number, bytes: number): Shelf {
    return new Shelf({ pages, bytes }, (page) => this.#ladders.unlink(page));
  }

  #open(): Page {
    const page = new Page(this.#pagesOpened++);
    this.#undecided.add(page);
    return page;
  }

  /** An INVITE with Replaces looks like a new call, until it has taken this one over. */
  #absorb(page: Page, callId: string): void {
    const other = this.#ladders.untaken(callId);
    if (!other) return;
    other.shelf?.remove(other);
    page.journal.absorb(other.journal);
    page.invite = other.invite;
    this.#ladders.link(page, 'inbound', callId);
  }

  #onRefused(page: Page, status: number, reason: string): void {
    const [now, { from = '', to = '' } = {}] = [new Date().toISOString(), page.invite];
    page.summary = {
      id: randomUUID(),
      callId: page.callIds[0] ?? '',
      direction: 'inbound',
      from,
      to,
      state: 'failed',
      startedAt: now,
      endedAt: now,
      ending: { by: 'local', reason, status },
    };
    (status === FORBIDDEN ? this.#forbidden : this.#refused).add(page);
    this.#counts.refused++;
    this.emit('refused', status);
  }

  async #onEnded(page: Page, { id, channel, parties }: Connection, { by, reason, status }: Ending): Promise<void> {
    const { quality } = channel;
    const call: CallSummary = extend(page.describe() as CallSummary, {
      callId: copyOf(parties.callId),
      endedAt: new Date().toISOString(),
      ending: { by, reason: copyOf(reason), status },
    });
    page.summary = call;
    page.live = undefined;
    this.#live.delete(id);
    this.#ended.add(page);
    if (!call.answeredAt) this.#counts.failed++;
    this.#countPackets(quality);
    this.emit('ending', call);
    const final = await channel.closed;
    this.#countPackets(final, quality);
    page.summary = extend(call, { quality: final });
    this.emit('ended', page.summary);
  }

  #countPackets(quality: Quality, counted?: Quality): void {
    this.#counts.packetsReceived += quality.packetsReceived - (counted?.packetsReceived ?? 0);
    this.#counts.packetsLost += quality.packetsLost - (counted?.packetsLost ?? 0);
  }
}

function listenersAt(party: Party): Party[] {
  return party.kind === 'conference' ? [...party.links.outputs.keys()] : [party];
}

/** It stands apart so that a log, which its session may keep, does not keep the connection too. */
function noteTaker(journal: Journal, clock: Clock): (note: Note) => void {
  return ({ kind, text, place }) => journal.add(clock.now(), kind, text, place);
}
