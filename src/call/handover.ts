// The peer moves a call to someone else, by REFER or by Replaces. Its application carries on with them.
import type { Channel } from '../media/channel.js';
import type { Clock } from '../runtime/clock.js';
import type { Replacement, SessionEvents } from '../sip/session/session.js';
import type { Referral } from '../sip/session/transfer.js';
import { DialError } from '../sip/trunk/destination.js';
import type { Dial, Leg } from './leg.js';
import type { Parties } from './parties.js';

const MAX_RINGING = 170_000;

export interface Successor {
  readonly leg: Leg;
  readonly parties: Partial<Parties>;
  readonly media?: SessionEvents['stream'];
}

export interface HandoverOptions {
  readonly channel: Channel;
  readonly clock: Clock;
  readonly dial: Dial;
  readonly onDone: (successor?: Successor) => void;
}

/** Brings up the leg that is to take another's place. Until then the old one keeps the media. */
export class Handover {
  readonly #options: HandoverOptions;
  #pending?: Leg;

  constructor(options: HandoverOptions) {
    this.#options = options;
  }

  get underWay(): boolean {
    return this.#pending !== undefined;
  }

  follow(referral: Referral, old: Leg): void {
    const { dial, channel } = this.#options;
    const remote = referral.target.bare;
    try {
      if (this.underWay) throw new DialError('another transfer is under way', 491);
      const leg = dial(remote, { media: channel, headers: referral.headers }, old);
      referral.accept();
      leg.once('progress', (status) => void referral.report(status));
      this.#await(leg, { remote, callId: leg.callId }, async (status) => {
        await referral.report(status);
        if (status === 200) old.hangup();
      });
    } catch (error) {
      if (!(error instanceof DialError)) throw error;
      referral.decline(error.status);
    }
  }

  replace(replacement: Replacement, old: Leg): void {
    const { channel } = this.#options;
    if (this.underWay) {
      replacement.reject(486);
      return;
    }
    const { callId, from } = replacement.invite;
    this.#await(replacement, { remote: from.uri.toString(), callId }, async (status) => {
      if (status === 200) old.hangup();
    });
    channel.moveTo(replacement.flow.localIp).then(
      () => replacement.accept(channel.address),
      () => replacement.reject(503),
    );
  }

  cancel(): void {
    this.#pending?.hangup();
  }

  #await(leg: Leg, parties: Partial<Parties>, conclude: (status: number) => Promise<void>): void {
    const { channel, clock, onDone } = this.#options;
    const { ip } = channel.address;
    const deadline = clock.after(MAX_RINGING, () => leg.hangup());
    let media: Successor['media'];
    const onStream = (...latest: SessionEvents['stream']): void => {
      media = latest;
    };
    const finish = (status: number, successor?: Successor): void => {
      deadline.cancel();
      leg.off('stream', onStream).off('ended', onEnded);
      this.#pending = undefined;
      onDone(successor);
      void conclude(status);
    };
    const onEnded = ({ status = 487 }: SessionEvents['ended'][0]): void => {
      // If the port cannot be had back, the media timeout ends the call.
      channel.moveTo(ip).catch(() => undefined);
      finish(status);
    };
    this.#pending = leg;
    leg.on('stream', onStream).on('ended', onEnded);
    leg.once('connected', (headers) =>
      finish(200, { leg, parties: { ...parties, ...(headers && { headers }) }, media }),
    );
  }
}
