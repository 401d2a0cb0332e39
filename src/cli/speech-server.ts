import { isIP } from 'node:net';
import { Command, InvalidArgumentError, Option } from 'commander';
import { createLog, LOG_LEVELS, type LogLevel } from '../runtime/log.js';
import { type LocalServerOptions, startLocalSpeechServer } from '../speech/server/local-server.js';
import { engineOption, parsePort } from './options.js';

export const speechServerCommand = new Command('speech-server')
  .description('run an MRCP speech server for development')
  .option('--sip-port <port>', 'the port for MRCPv2; 0 picks a free one', parsePort, 8062)
  .option('--rtsp-port <port>', 'the port for MRCPv1; 0 picks a free one', parsePort, 1554)
  .option('--address <ip>', 'the address of this machine to listen on', parseAddress, '127.0.0.1')
  .addOption(engineOption())
  .addOption(new Option('--log-level <level>', 'the least that is logged').choices(LOG_LEVELS).default('info'))
  .action(run);

async function run({ logLevel, ...options }: Omit<LocalServerOptions, 'log'> & { logLevel: LogLevel }): Promise<void> {
  const stopped = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  const server = await startLocalSpeechServer({ ...options, log: createLog(logLevel) });
  const hears = server.recognizesSpeech
    ? 'keys, and US English by pocketsphinx'
    : 'keys only (for speech, install pocketsphinx and pocketsphinx-en-us)';
  console.log([`MRCPv2  ${server.sipUri}`, `MRCPv1  ${server.rtspUri}`, `Hears   ${hears}`, 'ready'].join('\n'));
  await stopped;
  await server.close();
}

/** The address goes in SDP, where a wildcard would tell the client nothing. */
function parseAddress(text: string): string {
  if (!isIP(text) || /^[0.:]+$/.test(text)) throw new InvalidArgumentError('Give one IP address, and not a wildcard.');
  return text;
}
