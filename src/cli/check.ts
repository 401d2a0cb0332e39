import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Command } from 'commander';
import { SystemFetcher } from '../document/fetcher.js';
import { DocumentError, describePosition } from '../document/position.js';
import type { Fetcher } from '../document/resource.js';
import { Sandbox } from '../document/script/sandbox.js';
import { parseXml } from '../document/xml.js';
import { Applications } from '../gateway/applications.js';
import { loadConfiguration } from '../gateway/config/load.js';
import { ConfigurationError } from '../gateway/config/source.js';
import { Routes } from '../gateway/routes.js';
import { Grammars } from '../grammar/grammars.js';
import { decodeAudio } from '../media/audio/decode.js';
import { AudioError } from '../media/audio/pcm.js';
import { systemClock as clock } from '../runtime/clock.js';
import { codeOf, fileProblem } from '../runtime/errors.js';
import { createLog, printable } from '../runtime/log.js';
import { EmbeddedVoice } from '../speech/embedded/voice.js';

const AUDIO = /^\.(wav|au|mp3|ul|ulaw|mulaw|pcmu|al|alaw|pcma)$/i;
const GRAMMAR = /^\.(grxml|gram|abnf|srgs)$/i;

export const checkCommand = new Command('check')
  .description('check configuration files, documents, grammars and audio')
  .argument('<files...>', 'YAML, CCXML, VoiceXML, SRGS or audio')
  .action(check);

async function check(paths: string[]): Promise<void> {
  const fetcher = new SystemFetcher(clock);
  const noCalls = (): never => {
    throw new Error('a check makes no calls');
  };
  const parts = { clock, fetcher, log: createLog('silent'), synthesizer: new EmbeddedVoice() };
  const applications = new Applications({
    ...parts,
    speech: { forCall: noCalls },
    placeCall: noCalls,
    createChannel: noCalls,
  });
  for (const path of paths) {
    try {
      await checkFile(path, applications, fetcher);
    } catch (error) {
      report(error, path);
    }
  }
  await fetcher.close();
}

async function checkFile(path: string, applications: Applications, fetcher: Fetcher): Promise<void> {
  if (AUDIO.test(extname(path))) {
    await decodeAudio(await readFile(path), { name: path });
  } else if (/^\.ya?ml$/i.test(extname(path))) {
    const { settings, warnings } = loadConfiguration(path);
    warnings.forEach(print);
    for (const url of new Routes(settings).urls.filter(({ protocol }) => protocol === 'file:')) {
      await checkDocument(url, path, applications).catch((error) => report(error, path));
    }
  } else if (await isGrammar(path, fetcher)) {
    warn(await new Grammars(fetcher, new Sandbox()).check(pathToFileURL(path)), path);
  } else {
    await checkDocument(pathToFileURL(path), path, applications);
  }
}

async function checkDocument(url: URL, path: string, applications: Applications): Promise<void> {
  warn(await applications.check(url), path);
}

async function isGrammar(path: string, fetcher: Fetcher): Promise<boolean> {
  if (GRAMMAR.test(extname(path))) return true;
  const resource = await fetcher.fetch({ url: pathToFileURL(path) });
  if (resource.bytes.subarray(0, 16).includes('#ABNF')) return true;
  try {
    return parseXml(resource).name === 'grammar';
  } catch {
    // The check of documents reports why it is not XML.
    return false;
  }
}

function warn(warnings: readonly DocumentError[], path: string): void {
  for (const { position, problem } of warnings) print(describe({ position, problem: `warning: ${problem}` }, path));
}

function report(error: unknown, path: string): void {
  process.exitCode = 1;
  if (error instanceof ConfigurationError) error.message.split('\n').forEach(print);
  else if (error instanceof DocumentError) print(describe(error, path));
  else if (error instanceof AudioError || codeOf(error)) print(`${path}: ${fileProblem(error)}`);
  else throw error;
}

/** With the file named as the user named it. */
function describe({ position, problem }: Pick<DocumentError, 'position' | 'problem'>, path: string): string {
  return `${describePosition(position).replace(pathToFileURL(path).href, () => path)}: ${problem}`;
}

function print(line: string): void {
  console.log(printable(line));
}
