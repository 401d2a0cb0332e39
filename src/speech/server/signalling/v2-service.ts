import { messageOf } from '../../../runtime/errors.js';
import { type Address, formatAddress } from '../../../runtime/network.js';
import type { ByteStream, StreamServer } from '../../../runtime/streams.js';
import type { Invitation } from '../../../sip/plain/invitation.js';
import type { PlainSession } from '../../../sip/plain/session.js';
import { PlainUserAgent } from '../../../sip/plain/user-agent.js';
import { UnacceptableSdp } from '../../../sip/sdp/description.js';
import { type MrcpRequest, mrcpV2Reader, writeMrcpV2 } from '../../mrcp/wire/message.js';
import { STATUS } from '../resource.js';
import type { Services } from '../services.js';
import { type ConnectionHandler, listen } from './listener.js';
import { MAX_SESSIONS } from './resources.js';
import { SipSession } from './sip-session.js';

const [NOT_ACCEPTABLE, UNAVAILABLE] = [488, 503];

/** MRCPv2: a SIP port that sets sessions up, and a TCP port that carries their requests. */
export class V2Service {
  readonly #services: Services;
  readonly #sessions = new Map<string, { readonly session: SipSession; dialog?: PlainSession }>();
  #control!: StreamServer;
  #agent!: PlainUserAgent;

  static async listen(services: Services, address: Address): Promise<V2Service> {
    const service = new V2Service(services);
    service.#control = await listen(services, 'MRCP', { ...address, port: 0 }, (stream) => service.#accept(stream));
    try {
      const onInvite = (invitation: Invitation): void => void service.#onInvite(invitation);
      service.#agent = await PlainUserAgent.listen({ ...services, address, onInvite });
      return service;
    } catch (error) {
      service.#control.close();
      throw error;
    }
  }

  private constructor(services: Services) {
    this.#services = services;
  }

  get address(): Address {
    return this.#agent.address;
  }

  get sessions(): number {
    return this.#sessions.size;
  }

  async close(): Promise<void> {
    for (const id of this.#sessions.keys()) this.#end(id);
    this.#control.close();
    await this.#agent.close();
  }

  async #onInvite(invitation: Invitation): Promise<void> {
    const { local, remote } = invitation.flow;
    const session = new SipSession({
      services: this.#services,
      ends: { localIp: local.ip, remoteIp: remote.ip },
      controlPort: this.#control.address.port,
      onIdle: () => end(),
    });
    const end = (): void => this.#end(session.id);
    this.#sessions.set(session.id, { session });
    try {
      if (this.#sessions.size > MAX_SESSIONS) throw new Error(`there are ${MAX_SESSIONS} sessions already`);
      const answer = await session.answer(invitation.offer ?? '');
      const describe = (offer?: string): Promise<string> | string => (offer ? session.answer(offer) : session.sdp);
      const dialog = invitation.accept(answer, { describe, onEnded: end });
      if (dialog) this.#sessions.set(session.id, { session, dialog });
      else end();
    } catch (error) {
      this.#services.log.warn(`refused a session from ${formatAddress(remote)}: ${messageOf(error)}`);
      invitation.reject(error instanceof UnacceptableSdp ? NOT_ACCEPTABLE : UNAVAILABLE);
      end();
    }
  }

  #accept(stream: ByteStream): ConnectionHandler {
    const reader = mrcpV2Reader();
    return {
      onData: (bytes) => {
        for (const message of reader.push(bytes)) if (message.kind === 'request') this.#route(message, stream);
      },
      // A session does not outlive its connection (RFC 6787 §4.6).
      onClosed: () => {
        for (const [id, { session }] of this.#sessions) if (session.uses(stream)) this.#end(id);
      },
    };
  }

  #route(request: MrcpRequest, stream: ByteStream): void {
    const name = request.headers['channel-identifier'];
    if (name && this.#sessions.get(name.replace(/@.*/, ''))?.session.take(request, stream)) return;
    const status = name ? STATUS.noSuchResource : STATUS.headerMissing;
    const headers: Record<string, string> = name ? { 'channel-identifier': name } : {};
    stream.write(writeMrcpV2({ kind: 'response', id: request.id, status, state: 'COMPLETE', headers, body: '' }));
  }

  #end(id: string): void {
    const entry = this.#sessions.get(id);
    this.#sessions.delete(id);
    entry?.dialog?.end();
    entry?.session.close();
  }
}
