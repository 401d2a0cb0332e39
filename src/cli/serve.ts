import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import type { Gateway } from '../gateway/gateway.js';
import { startControlled } from '../gateway/start.js';
import type { EngineName } from '../media/engine.js';
import { chooseEngine } from '../media/start-engine.js';
import { type HttpServer, serveHttp } from '../ops/http-server.js';
import { messageOf, UserError } from '../runtime/errors.js';
import { createLog, LOG_LEVELS, type LogLevel } from '../runtime/log.js';
import { formatAddress } from '../runtime/network.js';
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
  .argument('[app]', 'the CCXML or VoiceXML file or URL that takes every call (default: as configured, or the demo)')
  .option('--config <file>', 'a YAML file with trunks and routes, which SIGHUP reloads')
  .option('--sip-port <port>', 'the port for SIP (default: as configured, or 5060)', parsePort)
  .option('--http-port <port>', 'the port for HTTP (default: as configured, or 8060)', parsePort)
  .option('--data-dir <folder>', 'where to keep running.json, with the process id and the ports')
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
  const { config, sipPort, logLevel, dataDir, tts, asr, prompts } = options;
  const engine = chooseEngine(options.engine, createLog(logLevel));
  const demo = app === undefined && config === undefined;
  const stopped = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  const recognizer = demo && !asr ? await startDemoRecognizer(engine, logLevel) : undefined;
  const speech = { tts, asr: recognizer ? [recognizer.sipUri] : asr };
  const gateway = await startControlled({
    application: demo ? DEMO : app,
    config,
    sipPort,
    engine,
    logLevel,
    prompts,
    ...speech,
  }).catch(async (error) => {
    await recognizer?.close();
    throw error;
  });
  // A reload that fails has logged why.
  process.on('SIGHUP', () => void gateway.reload().catch(() => undefined));
  let http: HttpServer | undefined;
  let runFile: string | undefined;
  try {
    const { address: ip, port } = gateway.control.http;
    http = await serveHttp(gateway, { ip, port: options.httpPort ?? port });
    runFile = dataDir && writeRunFile(dataDir, gateway, http);
    console.log(banner(gateway, http, demo));
    if (demo)
      console.log(
        `  Input      ${speech.asr ? 'keys or speech' : 'keys (for speech too, install pocketsphinx and pocketsphinx-en-us)'}`,
      );
    await stopped;
  } finally {
    http?.close();
    await gateway.close();
    await recognizer?.close();
    if (runFile) rmSync(runFile, { force: true });
  }
}

/** The demo runs without one, so a failure is only a warning. */
async function startDemoRecognizer(engine: EngineName, logLevel: LogLevel): Promise<LocalSpeechServer | undefined> {
  if (!hasPocketsphinx()) return undefined;
  const log = createLog(logLevel === 'info' ? 'warn' : logLevel);
  return startLocalSpeechServer({ engine, log }).catch((error) => void log.warn(messageOf(error)));
}

function writeRunFile(folder: string, gateway: Gateway, http: HttpServer): string {
  const file = join(folder, 'running.json');
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(file, `${JSON.stringify({ pid: process.pid, sip: gateway.sipAddress, http: http.address })}\n`);
    return file;
  } catch (error) {
    throw new UserError(`Cannot write to the data folder: ${messageOf(error)}.`);
  }
}

function banner(gateway: Gateway, http: HttpServer, demo: boolean): string {
  const target = `sip:${demo ? 'demo' : 'app'}@${formatAddress(gateway.sipAddress)}`;
  const keys = demo ? String.raw`printf 'press 1\npress 2468#\n' | ` : '';
  return [
    `Tipring is taking calls on the ${gateway.engine} engine.`,
    `  Listening  ${gateway.listeners.map(({ protocol, address }) => `${protocol} ${formatAddress(address)}`).join(', ')}`,
    `  Dial       ${target}`,
    `  Test call  ${keys}npx tipring call ${target} --save heard.wav`,
    `  Health     http://${formatAddress(http.address)}/healthz`,
  ].join('\n');
}
