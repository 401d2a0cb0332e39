import { type CallRequest, Connection, type ConnectionOptions, DialError } from '../call/connection.js';
import type { Dial, IncomingLeg, Leg } from '../call/leg.js';
import { type Parties, partiesOf } from '../call/parties.js';
import type { MediaEngine } from '../media/engine.js';
import type { Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import { extend } from '../runtime/extend.js';
import type { Log } from '../runtime/log.js';
import type { Secrets } from '../runtime/secrets.js';
import type { IncomingSession } from '../sip/session/incoming.js';
import { Session } from '../sip/session/session.js';
import type { Applications } from './applications.js';
import type { CallBook } from './call-book.js';
import { requestedApplication } from './dialog-service.js';
import type { Routes } from './routes.js';

/** No real number is longer, and matching a pattern takes time for each character. */
const MAX_NUMBER = 256;

export interface SwitchboardOptions {
  readonly routes: () => Routes;
  readonly applications: Applications;
  readonly calls: CallBook;
  readonly engine: MediaEngine;
  readonly dial: Dial;
  readonly clock: Clock;
  readonly log: Log;
}

/** A call that has come in, by SIP or from the console's phone. */
export interface Arrival {
  readonly leg: IncomingLeg;
  readonly parties: Parties;
  /** Numbers. */
  readonly from: string;
  readonly to: string;
  /** Where its media channel is bound. */
  readonly localIp: string;
}

/** Gives each call a media channel, and each incoming one an application. */
export class Switchboard {
  readonly #options: SwitchboardOptions;
  #taken = 0;
  #state: 'open' | 'draining' | 'closed' = 'open';

  constructor(options: SwitchboardOptions) {
    this.#options = options;
  }

  /** Calls handed to an application so far. */
  get callsTaken(): number {
    return this.#taken;
  }

  takeSession(session: IncomingSession): Promise<void> {
    const { invite, trunk, flow } = session;
    const [from, to] = [invite.from.uri.user ?? '', trunk.calledNumber(invite)];
    return this.take({ leg: session, parties: partiesOf(session), from, to, localIp: flow.localIp });
  }

  async take({ leg, parties, from, to, localIp }: Arrival): Promise<void> {
    const { applications, calls, engine } = this.#options;
    const { trunk } = parties;
    const log = this.#options.log.child({ call: parties.callId });
    const routes = this.#options.routes();
    const number = to.slice(0, MAX_NUMBER);
    const unrouted = { status: 404, problem: `no route matches the number ${number}` };
    const application = requestedApplication(parties.local, routes.voicexmlOrigins) ?? routes.find(number) ?? unrouted;
    if ('problem' in application) {
      log.warn(`call refused: ${application.problem}`);
      leg.reject(application.status, application === unrouted ? [] : [`Warning: 399 tipring "${application.problem}"`]);
      return;
    }
    try {
      const channel = await engine.openChannel(localIp);
      if (leg.ended || this.#state !== 'open') {
        channel.close();
        leg.reject(503);
        return;
      }
      this.#taken++;
      log.info({ trunk }, `call from ${from || 'nobody named'} to ${number || 'the gateway'}`);
      const connection = this.#connect(leg, parties, { channel, log });
      calls.enter(connection, { from, to: number, trunk, application });
      await applications.run(connection, application, routes.fallback);
    } catch (error) {
      log.error(`call refused: ${messageOf(error)}`);
      leg.reject(503, ['Retry-After: 5']);
    }
  }

  /** Throws a `DialError`. */
  place({ destination, callerId, headers, timeout }: CallRequest, secrets?: Secrets): Connection {
    const { calls, engine, dial } = this.#options;
    if (this.#state === 'closed') throw new DialError('the gateway is stopping', 503);
    const channel = engine.createChannel();
    try {
      const leg = dial(destination, { media: channel, callerId, headers });
      const parties = {
        callId: leg.callId,
        local: callerId ?? '',
        remote: destination,
        originator: 'local',
        headers: {},
      } as const;
      const log = this.#options.log.child({ call: leg.callId });
      if (secrets) log.secrets.include(secrets);
      const connection = this.#connect(leg, parties, { channel, log, timeout });
      const trunk = leg instanceof Session ? leg.trunk.settings.name : undefined;
      const to = destination.replace(/(?<=^\w+:[^:@]*):[^@]*(?=@)/, '');
      log.info({ trunk }, `call to ${to}`);
      calls.enter(connection, { from: numberIn(callerId ?? ''), to: log.secrets.mask(numberIn(to)), trunk });
      return connection;
    } catch (error) {
      channel.close();
      throw error;
    }
  }

  /** Refuses calls that come in. Those in progress may still place others. */
  drain(): void {
    if (this.#state === 'open') this.#state = 'draining';
  }

  /** Refuses all new calls. */
  close(): void {
    this.#state = 'closed';
  }

  #connect(leg: Leg, parties: Parties, options: Omit<ConnectionOptions, 'clock' | 'dial'>): Connection {
    const { calls, clock } = this.#options;
    const dial: Dial = (...request) => {
      const successor = this.#options.dial(...request);
      calls.follow(connection, successor.callId);
      return successor;
    };
    const connection = new Connection(leg, parties, extend(options, { clock, dial }));
    logEnding(connection);
    return connection;
  }
}

/** The user of a SIP URI or else its host, or a telephone number with no separators. */
function numberIn(address: string): string {
  const [, scheme = '', name = ''] = /(?:^|<)(sips?:|tel:)([^@;>?]*)/i.exec(address.trim()) ?? ['', '', address];
  const text = name.slice(0, MAX_NUMBER).replace(/%2b/gi, '+').replace(/%23/g, '#');
  return /^sip/i.test(scheme) ? text : text.replace(/;.*|[-.() ]/g, '');
}

function logEnding(connection: Connection): void {
  const { log } = connection;
  connection.on(
    'signal',
    ({ type }) =>
      type === 'transferred' && log.info(`call transferred by its peer, to the call ${connection.parties.callId}`),
  );
  connection.on('ended', async ({ by, reason }) => {
    log.info({ rtp: await connection.channel.closed }, `call ended (${by}): ${reason}`);
  });
}
