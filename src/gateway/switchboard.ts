import { type CallRequest, Connection, DialError } from '../call/connection.js';
import type { Dial } from '../call/leg.js';
import { partiesOf } from '../call/parties.js';
import type { MediaEngine } from '../media/engine.js';
import type { Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { IncomingSession } from '../sip/session/incoming.js';
import type { Applications } from './applications.js';
import { requestedApplication } from './dialog-service.js';
import type { Routes } from './routes.js';

/** No real number is longer, and matching a pattern takes time for each character. */
const MAX_NUMBER = 256;

export interface SwitchboardOptions {
  readonly routes: () => Routes;
  readonly applications: Applications;
  readonly engine: MediaEngine;
  readonly dial: Dial;
  readonly clock: Clock;
  readonly log: Log;
}

/** Gives each call a media channel, and each incoming one an application. */
export class Switchboard {
  readonly #options: SwitchboardOptions;
  #taken = 0;
  #open = true;

  constructor(options: SwitchboardOptions) {
    this.#options = options;
  }

  /** Calls handed to an application so far. */
  get callsTaken(): number {
    return this.#taken;
  }

  async take(session: IncomingSession): Promise<void> {
    const { applications, engine, dial, clock } = this.#options;
    const { invite, trunk, flow } = session;
    const log = this.#options.log.child({ call: invite.callId });
    const routes = this.#options.routes();
    const number = trunk.calledNumber(invite).slice(0, MAX_NUMBER);
    const unrouted = { status: 404, problem: `no route matches the number ${number}` };
    const application =
      requestedApplication(invite.target.toString(), routes.voicexmlOrigins) ?? routes.find(number) ?? unrouted;
    if ('problem' in application) {
      log.warn(`call refused: ${application.problem}`);
      session.reject(
        application.status,
        application === unrouted ? [] : [`Warning: 399 tipring "${application.problem}"`],
      );
      return;
    }
    try {
      const channel = await engine.openChannel(flow.localIp);
      if (session.ended || !this.#open) {
        channel.close();
        session.reject(503);
        return;
      }
      this.#taken++;
      log.info(
        { trunk: trunk.settings.name },
        `call from ${invite.from.uri.user || 'nobody named'} to ${number || 'the gateway'}`,
      );
      const connection = new Connection(session, partiesOf(session), { channel, clock, dial, log });
      logEnding(connection);
      await applications.run(connection, application, routes.fallback);
    } catch (error) {
      log.error(`call refused: ${messageOf(error)}`);
      session.reject(503, ['Retry-After: 5']);
    }
  }

  /** Throws a `DialError`. */
  place({ destination, callerId, headers, timeout }: CallRequest): Connection {
    const { engine, dial, clock } = this.#options;
    if (!this.#open) throw new DialError('the gateway is stopping', 503);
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
      log.info(`call to ${destination.replace(/(?<=^\w+:[^:@]*):[^@]*(?=@)/, '')}`);
      logEnding(connection);
      return connection;
    } catch (error) {
      channel.close();
      throw error;
    }
  }

  /** Refuses new calls. */
  close(): void {
    this.#open = false;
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
