import type { EngineName } from '../media/engine.js';
import { startEngine } from '../media/start-engine.js';
import { systemClock } from '../runtime/clock.js';
import { createLog, type LogLevel } from '../runtime/log.js';
import { systemNetwork } from '../runtime/network.js';
import { DEFAULT_PORT } from '../sip/message/via.js';
import { applicationUrl } from './applications.js';
import { assembleGateway, type Gateway } from './gateway.js';

export interface GatewayOptions {
  /** The CCXML or VoiceXML document that takes every call, as a path or a URL. */
  readonly application: string | URL;
  /** 5060 by default. With 0 the system picks one. */
  readonly sipPort?: number;
  /** By default native, or WASM where that cannot be loaded. */
  readonly engine?: EngineName;
  /** `info` by default. The log goes to standard error. */
  readonly logLevel?: LogLevel;
}

/** Starts a gateway on loopback. It takes calls once this resolves. */
export async function startGateway(options: GatewayOptions): Promise<Gateway> {
  const log = createLog(options.logLevel ?? 'info');
  return assembleGateway({
    application: applicationUrl(options.application),
    sipPort: options.sipPort ?? DEFAULT_PORT,
    engine: startEngine({ name: options.engine, log }),
    clock: systemClock,
    network: systemNetwork,
    log,
  });
}
