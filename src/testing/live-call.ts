import { DEFAULT_SETTINGS } from '../gateway/settings.js';
import type { EngineName } from '../media/engine.js';
import { startEngine } from '../media/start-engine.js';
import type { KeyMethod } from '../media/types.js';
import { systemClock as clock } from '../runtime/clock.js';
import { createLog } from '../runtime/log.js';
import { systemNetwork as network } from '../runtime/network.js';
import { SipEndpoint } from '../sip/endpoint.js';
import type { HeaderLines } from '../sip/message/headers.js';
import { SipCaller } from './sip-caller.js';
import { locateTarget } from './sip-target.js';

const CLOSING_PATIENCE = 2000;

export interface LiveCallOptions {
  readonly keyMethod: KeyMethod;
  readonly engine?: EngineName;
  readonly callerId?: string;
  readonly headers?: HeaderLines;
  /** Takes what is heard, 20 ms at a time. */
  readonly onAudio?: (samples: Int16Array) => void;
}

/** Dials a SIP address for real, and hangs up once `use` is done. Rejects with a `UserError` if it cannot be found. */
export async function withLiveCall<T>(
  address: string,
  { keyMethod, callerId, headers, onAudio, ...options }: LiveCallOptions,
  use: (caller: SipCaller) => Promise<T>,
): Promise<T> {
  const target = await locateTarget(address, clock, network);
  const log = createLog('warn');
  const engine = startEngine({ name: options.engine, log });
  let sip: SipEndpoint | undefined;
  let caller: SipCaller | undefined;
  try {
    const reach = { addresses: [target.localIp], port: 0, trunks: [], destinations: [target.uri.host] };
    sip = await SipEndpoint.listen({ settings: { ...DEFAULT_SETTINGS.sip, ...reach }, clock, network, log });
    const channel = engine.createChannel();
    channel.listen({ speech: true, tap: onAudio !== undefined });
    if (onAudio) channel.on('audio', onAudio);
    const session = sip.calls.dial(address, { media: channel, callerId, headers });
    caller = new SipCaller({ session, channel, clock, keyMethod });
    return await use(caller);
  } finally {
    caller?.hangup();
    await engine.close();
    await sip?.close(CLOSING_PATIENCE);
  }
}
