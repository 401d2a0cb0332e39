import { once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { Command, Option } from 'commander';
import type { EngineName } from '../media/engine.js';
import { chooseEngine } from '../media/start-engine.js';
import { type RunningGateway, startGateway } from '../ops/start.js';
import { messageOf, UserError } from '../runtime/errors.js';
import { createLog, LOG_LEVELS, type LogLevel } from '../runtime/log.js';
import { type Address, formatAddress } from '../runtime/network.js';
import { hasPocketsphinx, type LocalSpeechServer, startLocalSpeechServer } from '../speech/server/local-server.js';
import { engineOption, parsePort, repeated } from './options.js';

const DEMO = new URL('../../examples/demo/demo.ccxml', import.meta.url);

interface ServeOptions {
  readonly config?: string;
  readonly sipPort?: number;
  readonly httpPort?: number;
  readonly dataDir?: string;
  readonly tts?: string[];
  readonly asr?: string[];
  readonly prompts?: string;
  readonly engine?: EngineName;
  readonly logLevel: LogLevel;
}

export const serveCommand = new Command('serve')
  .description('run the gateway')
  .argument(
    '[app]',
    'the CCXML, VoiceXML, flow, web page or ws: agent for all calls (default: as configured, or the demo)',
  )
  .option('--config <file>', 'a YAML file with trunks and routes, which SIGHUP reloads')
  .option('--sip-port <port>', 'the port for SIP (default: as configured, or 5060)', parsePort)
  .option('--http-port <port>', 'the port for HTTP (default: as configured, or 8060)', parsePort)
  .option('--data-dir <folder>', 'where to keep call records and recordings (default: as configured, or nowhere)')
  .option(
    '--tts <uri>',
    'a speech synthesizer: sip: for MRCPv2, rtsp: for MRCPv1 (repeatable, primary first)',
    repeated,
  )
  .option('--asr <uri>', 'a speech recognizer, likewise', repeated)
  .option('--prompts <folder>', 'a library of recorded prompts, which SIGHUP reloads')
  .addOption(engineOption())
  .addOption(new Option('--log-level <level>', 'the least that is logged').choices(LOG_LEVELS).default('info'))
  .action(serve);

async function serve(app: string | undefined, options: ServeOptions): Promise<void> {
  const { config, logLevel, httpPort = true } = options;
  if (app && /\.ya?ml$/i.test(app)) throw new UserError(`${app} is no application. For a configuration, use --config.`);
  tuneCollector();
  const engine = chooseEngine(options.engine, createLog(logLevel));
  const demo = app === undefined && config === undefined;
  const stopping = stopSignals();
  const recognizer = demo && !options.asr ? await startDemoRecognizer(engine, logLevel) : undefined;
  const asr = recognizer ? [recognizer.sipUri] : options.asr;
  try {
    const gateway = await startGateway({ ...options, application: demo ? DEMO : app, engine, httpPort, asr });
    // A reload that fails has logged why.
    process.on('SIGHUP', () => void gateway.reload().catch(() => undefined));
    void stopping.gently.then(() => gateway.drain());
    void stopping.atOnce.then(() => gateway.close());
    console.log(banner(gateway, demo));
    if (demo)
      console.log(
        `  Input      ${asr ? 'keys or speech' : 'keys (for speech too, install pocketsphinx and pocketsphinx-en-us)'}`,
      );
    await gateway.closed;
  } finally {
    await recognizer?.close();
  }
}

/** Only a process of our own is tuned. A program that embeds the gateway has its own needs. */
function tuneCollector(): void {
  // Its helper threads cost more than they save, and take the core that the media thread needs.
  setFlagsFromString('--no-parallel-scavenge');
  // After a quiet spell V8 lets the heap grow by a tenth, so a rush of calls meets one full collection after another.
  setFlagsFromString('--heap-growing-percent=100');
}

/** SIGTERM lets calls finish. A second one does not, and nor does Ctrl-C. */
function stopSignals(): Record<'gently' | 'atOnce', Promise<unknown>> {
  const atOnce = new AbortController();
  const gently = new Promise((resolve) => {
    process.once('SIGINT', () => atOnce.abort());
    process.once('SIGTERM', () => resolve(process.on('SIGTERM', () => atOnce.abort())));
  });
  return { gently, atOnce: once(atOnce.signal, 'abort') };
}

/** The demo runs without one, so a failure is only a warning. */
async function startDemoRecognizer(engine: EngineName, logLevel: LogLevel): Promise<LocalSpeechServer | undefined> {
  if (!hasPocketsphinx()) return undefined;
  const log = createLog(logLevel === 'info' ? 'warn' : logLevel);
  return startLocalSpeechServer({ engine, log }).catch((error) => void log.warn(messageOf(error)));
}

function banner(gateway: RunningGateway, demo: boolean): string {
  const http = `http://${formatAddress(gateway.httpAddress as Address)}`;
  const target = `sip:${demo ? 'demo' : 'app'}@${formatAddress(gateway.sipAddress)}`;
  const keys = demo ? String.raw`printf 'press 1\npress 2468#\n' | ` : '';
  return [
    `Tipring is taking calls on the ${gateway.engine} engine.`,
    `  Listening  ${gateway.listeners.map(({ protocol, address }) => `${protocol} ${formatAddress(address)}`).join(', ')}`,
    `  Dial       ${target}`,
    `  Test call  ${keys}npx tipring call ${target} --save heard.wav`,
    `  Console    ${http}/`,
    `  Phone      ${http}/phone`,
    `  Health     ${http}/healthz`,
  ].join('\n');
}
