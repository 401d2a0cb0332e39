// Copies each SIP message to a capture server, such as Homer.
import { isUtf8 } from 'node:buffer';
import type { HepSettings } from '../gateway/settings.js';
import { messageOf } from '../runtime/errors.js';
import type { DatagramSocket } from '../runtime/network.js';
import type { Secrets } from '../runtime/secrets.js';
import { maskMessage } from '../sip/message/masking.js';
import type { Passing } from '../sip/transport/tap.js';
import { HEP_MAGIC, hepPacket } from './hep-packet.js';
import type { Attachment, Services } from './services.js';

/** After a socket could not be opened. */
const RETRY = 10_000;

interface Outlet {
  readonly serverIp: string;
  readonly socket: Promise<DatagramSocket | undefined>;
  retryAt?: number;
}

export function attachHep({ gateway: { control }, clock, network, log }: Services): Attachment {
  let outlet: Outlet | undefined;
  let time = 0;

  /** On the one address that leads to the server, so that no other gains an open port. */
  async function bind({ address: ip, port }: HepSettings): Promise<DatagramSocket> {
    const localIp = await network.localIpToward({ ip, port });
    if (!localIp) throw new Error('there is no route to it');
    return network.bind({ ip: localIp, port: 0 }, () => undefined);
  }

  function open(settings: HepSettings): Outlet {
    const opened: Outlet = {
      serverIp: settings.address,
      socket: bind(settings).catch((error) => {
        log.warn(`SIP messages are not copied to ${settings.address}: ${messageOf(error)}`);
        opened.retryAt = clock.now() + RETRY;
        return undefined;
      }),
    };
    return opened;
  }

  async function shut(): Promise<void> {
    const socket = outlet?.socket;
    outlet = undefined;
    (await socket)?.close();
  }

  async function copy(
    settings: HepSettings,
    passing: Passing,
    correlationId: string,
    secrets?: Secrets,
  ): Promise<void> {
    // A server address that is our own would bring each copy back, for ever.
    if (passing.bytes.toString('latin1', 0, HEP_MAGIC.length) === HEP_MAGIC) return;
    const encoding = isUtf8(passing.bytes) ? 'utf8' : 'latin1';
    const bytes = Buffer.from(maskMessage(passing.bytes.toString(encoding), secrets, encoding), encoding);
    // Homer sorts by time, so messages within one millisecond must differ.
    const now = Date.now() * 1000;
    time = time >= now && time < now + 999 ? time + 1 : now;
    const packet = hepPacket({ ...passing, bytes, time, correlationId }, settings);
    outlet ??= open(settings);
    (await outlet.socket)?.send(packet, { ip: settings.address, port: settings.port });
  }

  function onMessage(...message: [Passing, string, Secrets | undefined]): void {
    const { hep } = control.settings;
    if (outlet && (outlet.serverIp !== hep?.address || clock.now() >= (outlet.retryAt ?? Number.POSITIVE_INFINITY)))
      void shut();
    if (hep) copy(hep, ...message).catch((err) => log.error({ call: message[1], err }, 'a SIP message was not copied'));
  }

  control.calls.on('sip', onMessage);
  return {
    close() {
      control.calls.off('sip', onMessage);
      return shut();
    },
  };
}
