import { type CallRequest, Connection, DialError } from '../call/connection.js';
import type { Dial, IncomingLeg } from '../call/leg.js';
import { type Parties, partiesOf } from '../call/parties.js';
import type { MediaEngine } from '../media/engine.js';
import type { Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { IncomingSession } from '../sip/session/incoming.js';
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
    const { applications, calls, engine, dial, clock } = this.#options;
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
      const connection = new Connection(leg, parties, { channel, clock, dial, log });
      logEnding(connection);
      calls.enter(connection, { from, to: number, trunk, application });
      await applications.run(connection, application, routes.fallback);
    } catch (error) {
      log.error(`call refused: ${messageOf(error)}`);
      leg.reject(503, ['Retry-After: 5']);
    }
  }

  /** Throws a `DialError`. */
  place({ destination, callerId, headers, timeout }: CallRequest): Connection {
    const { calls, engine, dial, clock } = this.#options;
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
      const connection = new Connection(leg, parties, { channel, clock, dial, log, timeout });
      const to = destination.replace(/(?<=^\w+:[^:@]*):[^@]*(?=@)/, '');
      log.info(`call to ${to}`);
      logEnding(connection);
      calls.enter(connection, { from: callerId ?? '', to });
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
