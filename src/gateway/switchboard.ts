import { Connection } from '../call/connection.js';
import { partiesOf } from '../call/leg.js';
import type { MediaEngine } from '../media/engine.js';
import type { Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { IncomingSession } from '../sip/incoming-session.js';
import type { Applications } from './applications.js';

export interface SwitchboardOptions {
  readonly application: URL;
  readonly applications: Applications;
  readonly engine: MediaEngine;
  readonly mediaIp: string;
  readonly clock: Clock;
  readonly log: Log;
}

/** Gives each incoming call a media channel and an application. */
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
    const { application, applications, engine, mediaIp, clock } = this.#options;
    const parties = partiesOf(session);
    const log = this.#options.log.child({ call: parties.callId });
    try {
      const channel = await engine.openChannel(mediaIp);
      if (session.ended || !this.#open) {
        channel.close();
        session.reject(503);
        return;
      }
      this.#taken++;
      log.info(
        `call from ${session.invite.from.uri.user || 'nobody named'} to ${session.invite.target.user || 'the gateway'}`,
      );
      const connection = new Connection(session, parties, channel, clock);
      connection.on('ended', ({ by, reason }) => log.info(`call ended (${by}): ${reason}`));
      applications.run(application, connection, log);
    } catch (error) {
      log.error(`call refused: ${messageOf(error)}`);
      session.reject(503, ['Retry-After: 5']);
    }
  }

  /** Hangs up on all calls, and refuses new ones. */
  close(): void {
    this.#open = false;
    this.#options.applications.close();
  }
}
