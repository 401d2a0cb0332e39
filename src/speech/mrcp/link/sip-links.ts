// MRCPv2: SIP sets a channel up, and its messages go over a connection of their own.
import { createHash } from 'node:crypto';
import { createSecureContext, type SecureContext } from 'node:tls';
import { formatAddress } from '../../../runtime/network.js';
import type { Reply } from '../../../sip/adapter/reply.js';
import { TRANSACTION_LIFETIME } from '../../../sip/adapter/retransmission.js';
import type { SipUri } from '../../../sip/message/uri.js';
import { PlainUserAgent, type UserAgentOptions } from '../../../sip/plain/user-agent.js';
import { MrcpError } from '../channels.js';
import { type MrcpMessage, mrcpV2Reader, writeMrcpV2 } from '../wire/message.js';
import { Connection, Connections } from './connection.js';
import type { Attempt, Link, Wish } from './link.js';
import { type ControlAnswer, Offers, readAudio, readControl } from './sdp.js';

/** How long closing waits for servers to confirm our BYEs. */
const FAREWELL = 500;
const OUT_OF_SERVICE = [480, 486, 503, 600];

export type Surroundings = Pick<UserAgentOptions, 'clock' | 'network' | 'log' | 'tls'>;

class MrcpConnection extends Connection {
  /** By Channel-Identifier. */
  readonly channels = new Map<string, (message: MrcpMessage) => void>();
  readonly #reader = mrcpV2Reader();

  protected receive(bytes: Buffer): void {
    for (const message of this.#reader.push(bytes)) {
      this.channels.get(message.headers['channel-identifier'] ?? '')?.(message);
    }
  }
}

export class SipLinks {
  readonly #surroundings: Surroundings;
  /** By local address. */
  readonly #agents = new Map<string, Promise<PlainUserAgent>>();
  readonly #connections = new Connections<MrcpConnection>();
  #trusted?: SecureContext;

  constructor(surroundings: Surroundings) {
    this.#surroundings = surroundings;
  }

  async open(uri: SipUri, attempt: Attempt, wish: Wish): Promise<Link> {
    const { hop, life } = attempt;
    const server = JSON.stringify(hop);
    const shared = this.#connections.shared(server);
    const letGo = shared?.hold(life);
    const sdp = await this.#invite(uri, attempt, wish, shared !== undefined);
    const control = readControl(sdp, hop.address.ip);
    const audio = readAudio(sdp, hop.address.ip, wish);
    if (control.secure !== (hop.protocol === 'TLS')) {
      throw new MrcpError(
        'refused',
        `the server wants a control connection ${control.secure ? 'with' : 'without'} TLS`,
      );
    }
    const joins = shared && control.existing && formatAddress(shared.remote) === formatAddress(control.address);
    if (!joins) letGo?.();
    const connection = joins ? shared : this.#connect(server, attempt, control);
    await life.during(connection.ready);
    if (control.secure) checkFingerprints(control.fingerprints, connection.certificate);
    life.defer(() => connection.channels.delete(control.channel));
    return {
      version: 2,
      ...audio,
      listen: ({ onMessage }) => connection.channels.set(control.channel, onMessage),
      send(request) {
        const headers = { 'channel-identifier': control.channel, ...request.headers };
        connection.write(writeMrcpV2({ ...request, headers }));
      },
    };
  }

  async probe(uri: SipUri, { hop, localIp, life }: Attempt): Promise<void> {
    const agent = await life.during(this.#agentAt(localIp));
    const reply = await life.during(agent.options({ uri, hop }, TRANSACTION_LIFETIME, life.signal));
    if (!reply.message || OUT_OF_SERVICE.includes(reply.status)) throw errorOf('OPTIONS', reply);
  }

  async close(): Promise<void> {
    const agents = await Promise.allSettled(this.#agents.values());
    await Promise.all(agents.map((agent) => agent.status === 'fulfilled' && agent.value.close(FAREWELL)));
    this.#connections.close();
  }

  /** Gives the answer. */
  async #invite(uri: SipUri, { hop, localIp, life }: Attempt, wish: Wish, existing: boolean): Promise<string> {
    const agent = await life.during(this.#agentAt(localIp));
    const offers = new Offers(wish);
    const secure = hop.protocol === 'TLS';
    let answer = '';
    const outcome = await agent.invite(
      { uri, hop },
      offers.write({ secure, existing }),
      {
        describe: (offer) =>
          offer === undefined || terms(offer, hop.address.ip, wish) === terms(answer, hop.address.ip, wish)
            ? offers.write({ secure, existing: true })
            : undefined,
        onEnded: (reason) => life.end(new MrcpError('lost', reason)),
      },
      life.signal,
    );
    if ('failure' in outcome) throw errorOf('INVITE', outcome.failure);
    life.defer(() => outcome.session.end());
    life.signal.throwIfAborted();
    answer = outcome.answer ?? '';
    return answer;
  }

  #connect(server: string, { hop, localIp, life }: Attempt, control: ControlAnswer): MrcpConnection {
    const { clock, network } = this.#surroundings;
    // A fingerprint has come over verified TLS, so it vouches even for a self-signed certificate (RFC 4572 §6).
    const peerName = control.fingerprints.length > 0 ? undefined : hop.peerName;
    const tls = control.secure ? { context: this.#trust(), peerName } : undefined;
    const remote = control.address;
    const dial = (signal: AbortSignal) => network.streams.connect(remote, { localIp, signal, tls });
    const connection = this.#connections.add(
      server,
      (onClosed) => new MrcpConnection({ clock, remote, dial, onClosed }),
    );
    connection.hold(life);
    return connection;
  }

  #trust(): SecureContext {
    this.#trusted ??= this.#surroundings.tls ?? createSecureContext();
    return this.#trusted;
  }

  #agentAt(ip: string): Promise<PlainUserAgent> {
    let agent = this.#agents.get(ip);
    if (!agent) {
      agent = PlainUserAgent.listen({ ...this.#surroundings, address: { ip, port: 0 } });
      agent.catch(() => this.#agents.delete(ip));
      this.#agents.set(ip, agent);
    }
    return agent;
  }
}

function errorOf(method: string, { message, status, description }: Reply): MrcpError {
  return message
    ? new MrcpError('refused', `the server answered ${method} with ${status}`)
    : new MrcpError('lost', `${method} failed: ${description}`);
}

/** What a server may not change once the channel is in use. Throws an `MrcpError`. */
function terms(sdp: string, serverIp: string, wish: Wish): string {
  const { remote, codec } = readAudio(sdp, serverIp, wish).stream;
  return JSON.stringify([readControl(sdp, serverIp).channel, remote, codec]);
}

function checkFingerprints(fingerprints: readonly string[], certificate: Buffer | undefined): void {
  const fits = (fingerprint: string): boolean => {
    const [, bits, digest] = /^sha-(1|224|256|384|512) +([\da-f:]+)$/.exec(fingerprint.toLowerCase()) ?? [];
    if (!digest || !certificate) return false;
    return createHash(`sha${bits}`).update(certificate).digest('hex') === digest.replaceAll(':', '');
  };
  if (fingerprints.length > 0 && !fingerprints.some(fits)) {
    throw new MrcpError('lost', "the control connection's certificate does not have the fingerprint in the answer");
  }
}
