import type { DialogServices } from '../call/dialog.js';
import type { Dial } from '../call/leg.js';
import type { Fetcher } from '../document/resource.js';
import type { Channel } from '../media/channel.js';
import type { EngineName, MediaEngine } from '../media/engine.js';
import { type Clock, sleep } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { type Address, isLoopback, type Network } from '../runtime/network.js';
import { SipEndpoint } from '../sip/endpoint.js';
import { Session } from '../sip/session/session.js';
import type { Listener } from '../sip/transport/transports.js';
import type { TrunkStatus } from '../sip/trunk/trunk.js';
import { PromptLibraries } from '../speech/library/libraries.js';
import { MrcpClient } from '../speech/mrcp/client.js';
import { Pools, type SpeechServerStatus } from '../speech/pools/pools.js';
import type { Synthesizer } from '../speech/synthesizer.js';
import type { ObjectFunctions } from '../vxml/items/object.js';
import { Admission, type Gauges } from './admission.js';
import { Applications } from './applications.js';
import { CallBook } from './call-book.js';
import { type Control, controlOf, type GatewayState } from './control.js';
import { Routes } from './routes.js';
import { needingRestart, type Settings } from './settings.js';
import { Switchboard } from './switchboard.js';

/** How long peers get to confirm the hang-ups at a close, and dialogs to finish. */
const CLOSING_PATIENCE = 2000;
const DRAIN_CHECK = 100;
/** How long a drain then waits for sessions and dialogs to store what they have. */
const AFTER_LAST_CALL = 10_000;

/** What a gateway holds now, and what it has seen since it started. */
export interface GatewayStats {
  /** Calls whose signalling is not finished. */
  readonly calls: number;
  readonly callsTaken: number;
  readonly sessions: number;
  readonly scriptContexts: number;
  readonly conferences: number;
  readonly mediaChannels: number;
  /** Prompts that the media engine holds, each once however many calls play it. */
  readonly promptBuffers: number;
  /** TCP and TLS. */
  readonly sipConnections: number;
  readonly forbiddenSipRequests: number;
  readonly malformedSipMessages: number;
  readonly malformedRtpPackets: number;
  /** Unknown payload types, and strangers' packets. */
  readonly ignoredRtpPackets: number;
  readonly trunks: readonly TrunkStatus[];
  readonly speechServers: readonly SpeechServerStatus[];
  /** Requests that a speech server has failed. */
  readonly speechFailovers: number;
}

/** A running gateway. */
export interface Gateway {
  /** The first address that takes UDP and TCP. */
  readonly sipAddress: Address;
  readonly listeners: readonly Listener[];
  readonly engine: EngineName;
  stats(): Promise<GatewayStats>;
  /** Reads the configuration and the prompt libraries again, for new calls. If it has a fault, this logs that, rejects, and changes nothing. */
  reload(): Promise<void>;
  /**
   * Refuses new calls, lets those in progress finish, and then closes. After `timeout` milliseconds, by default as
   * configured, it hangs up on the rest.
   */
  drain(timeout?: number): Promise<void>;
  /** Hangs up on all calls and frees everything. */
  close(): Promise<void>;
}

export interface ControlledGateway extends Gateway {
  readonly control: Control;
}

export interface GatewayParts extends Pick<DialogServices, 'holdClock'> {
  readonly settings: Settings;
  readonly reread: () => Settings;
  /** The gateway takes these three over, and closes them. */
  readonly engine: MediaEngine;
  readonly fetcher: Fetcher & { close(): Promise<void> };
  readonly voice: Synthesizer & { close(): Promise<void> };
  readonly objects?: ObjectFunctions;
  /** Without them, no call is refused for load. */
  readonly gauges?: Gauges;
  readonly clock: Clock;
  readonly network: Network;
  readonly log: Log;
}

/** Wires the layers together. */
export async function assembleGateway(parts: GatewayParts): Promise<ControlledGateway> {
  const { settings, reread, engine, fetcher, voice, clock, network, log } = parts;
  let current = settings;
  let routes = new Routes(settings);
  const dial: Dial = (destination, dialling, peer) =>
    sip.calls.dial(destination, dialling, peer instanceof Session ? peer.trunk : undefined);
  const createChannel = (): Channel => engine.createChannel();
  const speech = new Pools({
    client: new MrcpClient({ clock, network, log, tls: settings.sip.tls }),
    clock,
    log,
    createChannel,
  });
  const release = (): Promise<unknown> => Promise.all([speech.close(), engine.close(), voice.close(), fetcher.close()]);
  const giveUp = async (error: unknown): Promise<never> => {
    await release();
    throw error;
  };
  const configureSpeech = (): void => speech.configure(current.speech, routes.speechTables);
  let libraries = await PromptLibraries.load(settings.speech, routes.speechTables, log).catch(giveUp);
  const calls = new CallBook(clock);
  const callLog = Object.assign(log.child({}), { note: calls.note });
  const applications: Applications = new Applications({
    clock,
    fetcher,
    log,
    synthesizer: voice,
    shelfFor: (tables) => libraries.shelfFor(tables),
    speech,
    objects: parts.objects,
    holdClock: parts.holdClock,
    createChannel,
    observer: calls.observer,
    placeCall: (request, secrets) => switchboard.place(request, secrets),
  });
  const switchboard = new Switchboard({ routes: () => routes, applications, calls, engine, dial, clock, log: callLog });

  const onCall = switchboard.takeSession.bind(switchboard);
  const admission = parts.gauges && new Admission(parts.gauges, clock);
  const overload = (): string | undefined => admission?.obstacle();
  const sip = await SipEndpoint.listen({
    settings: settings.sip,
    clock,
    network,
    log: callLog,
    onCall,
    overload,
    tap: calls.tap,
  }).catch(giveUp);

  /** A file can be mended while we run, so a fault in it is only a warning. */
  async function checkFiles(): Promise<void> {
    for (const url of routes.urls.filter(({ protocol }) => protocol === 'file:')) {
      await applications.check(url).catch((error) => log.warn(messageOf(error)));
    }
  }

  async function reload(): Promise<void> {
    try {
      const wanted = reread();
      const wantedRoutes = new Routes(wanted);
      const wantedLibraries = await PromptLibraries.load(wanted.speech, wantedRoutes.speechTables, log);
      await sip.configure({ ...wanted.sip, tls: wanted.sip.tls ?? settings.sip.tls });
      routes = wantedRoutes;
      libraries = wantedLibraries;
      // The HTTP port stays where it is, so off loopback it must not lose its token.
      current = {
        ...wanted,
        http: {
          ...settings.http,
          token: wanted.http.token ?? (isLoopback(settings.http.address) ? undefined : current.http.token),
        },
      };
      configureSpeech();
      for (const name of needingRestart(settings, wanted)) log.warn(`${name} changes only at a restart`);
    } catch (error) {
      for (const line of messageOf(error).split('\n')) log.error(line);
      log.error('the configuration was not reloaded, so the old one stays');
      throw error;
    }
    await Promise.all([checkFiles(), applications.retireShared()]);
    log.info('the configuration was reloaded');
  }

  let state: GatewayState = 'running';
  let closing: Promise<void> | undefined;
  let onClosed: () => void;
  const closed = new Promise<void>((resolve) => {
    onClosed = resolve;
  });

  async function drain(timeout = current.drainTimeout): Promise<void> {
    if (state === 'running') {
      state = 'draining';
      log.info(`draining: new calls are refused, and ${calls.liveCount} may finish`);
      switchboard.drain();
      sip.drain();
    }
    const waitUntil = async (done: () => boolean, end: number): Promise<void> => {
      while (!done() && !closing && clock.now() < end) await sleep(clock, DRAIN_CHECK);
    };
    const deadline = clock.now() + timeout;
    await waitUntil(() => calls.liveCount === 0, deadline);
    if (calls.liveCount > 0 && !closing) log.warn(`the time to drain is up: hanging up on ${calls.liveCount} calls`);
    void applications.retireShared();
    await waitUntil(() => applications.idle, Math.min(deadline, clock.now() + AFTER_LAST_CALL));
    return close();
  }

  function close(): Promise<void> {
    state = 'closing';
    switchboard.close();
    closing ??= Promise.all([applications.close(CLOSING_PATIENCE), sip.close(CLOSING_PATIENCE)])
      .then(release)
      .then(() => undefined)
      .finally(onClosed);
    return closing;
  }

  configureSpeech();
  await Promise.all([checkFiles(), applications.warmUp()]);
  let reloading = Promise.resolve();
  return {
    sipAddress: sip.address,
    listeners: sip.listeners,
    control: controlOf({ applications, switchboard, calls, closed, settings: () => current, state: () => state }),
    engine: engine.name,
    async stats() {
      const media = await engine.census();
      const { calls, connections, forbiddenRequests, malformedMessages, trunks } = sip.stats;
      return {
        calls,
        callsTaken: switchboard.callsTaken,
        ...applications.stats,
        mediaChannels: media.channels,
        promptBuffers: media.clips,
        sipConnections: connections,
        forbiddenSipRequests: forbiddenRequests,
        malformedSipMessages: malformedMessages,
        malformedRtpPackets: media.malformedPackets,
        ignoredRtpPackets: media.ignoredPackets,
        trunks,
        ...speech.stats,
      };
    },
    reload() {
      reloading = reloading.then(reload, reload);
      return reloading;
    },
    drain,
    close,
  };
}
