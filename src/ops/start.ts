import { resolve } from 'node:path';
import { SystemFetcher } from '../document/fetcher.js';
import { loadConfiguration } from '../gateway/config/load.js';
import { assembleGateway, type Gateway } from '../gateway/gateway.js';
import { systemGauges } from '../gateway/gauges.js';
import { locationOf } from '../gateway/location.js';
import { DEFAULT_SETTINGS, type Settings } from '../gateway/settings.js';
import type { EngineName } from '../media/engine.js';
import { startEngine } from '../media/start-engine.js';
import { systemClock } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import { createLog, type Log, type LogLevel } from '../runtime/log.js';
import { type Address, systemNetwork } from '../runtime/network.js';
import { EmbeddedVoice } from '../speech/embedded/voice.js';
import { serverUriProblem } from '../speech/mrcp/server-uri.js';
import { type PoolTable, tableOf } from '../speech/pools/settings.js';
import type { ObjectFunction } from '../vxml/items/object.js';
import { startOperations } from './operations.js';

/** Too short for anyone who edits a file to notice, and it spares a busy gateway most of its looks. */
const FILE_TRUST = 50;

export interface GatewayOptions {
  /** The path or URL of the document, flow, page or agent that takes every call. Without it, `config` routes. */
  readonly application?: string | URL;
  /** The path of a configuration file. Without one, the gateway keeps to loopback. */
  readonly config?: string;
  /** In place of the configured one, or of 5060. With 0 the system picks one. */
  readonly sipPort?: number;
  /** Serves the console, the API and the metrics there: at the configured port with `true`, or at any with 0. */
  readonly httpPort?: number | true;
  /** Where call records and recordings are kept, in place of the configured folder. */
  readonly dataDir?: string;
  /** Speech servers for all locales, the primary first, in place of the configured ones. `sip:` is MRCPv2, and `rtsp:` MRCPv1. */
  readonly tts?: readonly string[];
  readonly asr?: readonly string[];
  /** The folder of a library of recorded prompts, in place of the configured one. */
  readonly prompts?: string;
  /** What VoiceXML's `<object>` can call, by `classid`. */
  readonly objects?: Readonly<Record<string, ObjectFunction>>;
  /** By default native, or WASM where that cannot be loaded. */
  readonly engine?: EngineName;
  /** `info` by default. The log goes to standard error. */
  readonly logLevel?: LogLevel;
}

/** A gateway, with all that runs beside it. */
export interface RunningGateway extends Gateway {
  /** If `httpPort` was given. */
  readonly httpAddress?: Address;
  /** Resolves once it has closed, which a drain by HTTP also leads to. */
  readonly closed: Promise<void>;
}

/** Starts a gateway. It takes calls once this resolves. */
export async function startGateway(options: GatewayOptions): Promise<RunningGateway> {
  const log = createLog(options.logLevel ?? 'info');
  const settings = readSettings(options, log);
  const engine = startEngine({ name: options.engine, log, ports: settings.rtpPorts });
  const fetcher = new SystemFetcher(systemClock, { trustsFilesFor: FILE_TRUST });
  const shared = { fetcher, clock: systemClock, network: systemNetwork, log };
  const gateway = await assembleGateway({
    ...shared,
    settings,
    reread: () => readSettings(options, log),
    engine,
    gauges: systemGauges(engine, log, settings.sip.limits.calls),
    voice: new EmbeddedVoice(),
    objects: options.objects,
  });
  const httpPort = options.httpPort === true ? settings.http.port : options.httpPort;
  const operations = await startOperations({ ...shared, gateway }, httpPort).catch(async (error) => {
    await gateway.close();
    throw error;
  });
  const { control, ...rest } = gateway;
  const closed = control.closed.then(operations.close);
  return {
    ...rest,
    httpAddress: operations.httpAddress,
    closed,
    drain: (timeout) => gateway.drain(timeout).then(() => closed),
    close: () => gateway.close().then(() => closed),
  };
}

function readSettings(options: GatewayOptions, log: Log): Settings {
  const { config, application, sipPort, tts, asr, prompts } = options;
  const { settings, warnings } =
    config === undefined ? { settings: DEFAULT_SETTINGS, warnings: [] } : loadConfiguration(config);
  for (const warning of warnings) log.warn(warning);
  const sip = { ...settings.sip, port: sipPort ?? settings.sip.port };
  const speech = {
    ...settings.speech,
    tts: tableFrom(tts) ?? settings.speech.tts,
    asr: tableFrom(asr) ?? settings.speech.asr,
    prompts: prompts === undefined ? settings.speech.prompts : resolve(prompts),
  };
  const dataDir = options.dataDir === undefined ? settings.dataDir : resolve(options.dataDir);
  if (application === undefined) {
    if (settings.application || settings.routes.size > 0 || settings.voicexmlOrigins)
      return { ...settings, sip, speech, dataDir };
    throw new UserError(
      config
        ? `${config}:1:1: add an "application" or "routes" to take the calls`
        : 'Name an application or a configuration.',
    );
  }
  const url = application instanceof URL ? application : locationOf(application);
  if (!url) throw new UserError('The application is not a file, or an http:, https:, ws: or wss: URL.');
  const folder = settings.folder ?? (url.protocol === 'file:' ? new URL('.', url) : undefined);
  return { ...settings, sip, speech, dataDir, folder, routes: new Map(), application: { url } };
}

function tableFrom(uris: readonly string[] = []): PoolTable | undefined {
  const problem = uris.map(serverUriProblem).find(Boolean);
  if (problem) throw new UserError(`Cannot start: ${problem}.`);
  return uris.length > 0 ? tableOf([...new Set(uris)]) : undefined;
}
