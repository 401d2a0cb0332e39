import { SystemFetcher } from '../document/fetcher.js';
import type { EngineName, MediaEngine } from '../media/engine.js';
import type { Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { type Address, isLoopback, type Network } from '../runtime/network.js';
import { SipEndpoint } from '../sip/endpoint.js';
import { EmbeddedVoice } from '../speech/embedded/voice.js';
import { Applications } from './applications.js';
import { listenError } from './listen-error.js';
import { Switchboard } from './switchboard.js';

export const LOOPBACK = '127.0.0.1';
/** How long peers get to confirm the hang-ups at a close. */
const CLOSING_PATIENCE = 2000;

/** What a gateway holds now, and what it has seen since it started. */
export interface GatewayStats {
  /** Calls whose signalling is not finished. */
  readonly calls: number;
  readonly callsTaken: number;
  readonly sessions: number;
  readonly scriptContexts: number;
  readonly mediaChannels: number;
  /** Prompts that the media engine holds, each once however many calls play it. */
  readonly promptBuffers: number;
  readonly malformedSipMessages: number;
  readonly malformedRtpPackets: number;
  /** RTCP, unknown payload types and strangers' packets. */
  readonly ignoredRtpPackets: number;
}

/** A running gateway. */
export interface Gateway {
  readonly sipAddress: Address;
  readonly engine: EngineName;
  stats(): Promise<GatewayStats>;
  /** Hangs up on all calls and frees everything. */
  close(): Promise<void>;
}

export interface GatewayParts {
  readonly application: URL;
  readonly sipPort: number;
  /** The gateway takes it over, and closes it. */
  readonly engine: MediaEngine;
  readonly clock: Clock;
  readonly network: Network;
  readonly log: Log;
}

/** Wires the layers together. */
export async function assembleGateway({
  application,
  sipPort,
  engine,
  clock,
  network,
  log,
}: GatewayParts): Promise<Gateway> {
  const fetcher = new SystemFetcher(clock);
  const voice = new EmbeddedVoice();
  const applications = new Applications({ clock, fetcher, synthesizer: voice });
  const switchboard = new Switchboard({ application, applications, engine, mediaIp: LOOPBACK, clock, log });
  const release = (): Promise<unknown> => Promise.all([engine.close(), voice.close(), fetcher.close()]);

  const address = { ip: LOOPBACK, port: sipPort };
  const onCall = switchboard.take.bind(switchboard);
  const sip = await SipEndpoint.listen({ address, clock, network, log, trusts: isLoopback, onCall }).catch(
    async (error) => {
      await release();
      throw listenError('SIP', address, error);
    },
  );
  // A file can be mended while we run, so a fault in it does not stop the start.
  if (application.protocol === 'file:')
    await applications.check(application).catch((error) => log.warn(messageOf(error)));

  async function close(): Promise<void> {
    switchboard.close();
    await sip.close(CLOSING_PATIENCE);
    await release();
  }

  let closing: Promise<void> | undefined;
  return {
    sipAddress: sip.address,
    engine: engine.name,
    async stats() {
      const media = await engine.census();
      return {
        calls: sip.stats.calls,
        callsTaken: switchboard.callsTaken,
        ...applications.stats,
        mediaChannels: media.channels,
        promptBuffers: media.clips,
        malformedSipMessages: sip.stats.malformedMessages,
        malformedRtpPackets: media.malformedPackets,
        ignoredRtpPackets: media.ignoredPackets,
      };
    },
    close() {
      closing ??= close();
      return closing;
    },
  };
}
