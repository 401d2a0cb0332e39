import { Command } from 'commander';
import { AudioError } from '../media/audio/pcm.js';
import { CaptureError } from '../media/capture/byte-reader.js';
import type { EngineName } from '../media/engine.js';
import { keysInFile } from '../media/file-keys.js';
import { loadDsp } from '../media/key-finder.js';
import { codeOf, fileProblem, messageOf, UserError } from '../runtime/errors.js';
import { engineOption } from './options.js';

interface DtmfOptions {
  readonly json?: boolean;
  readonly engine?: EngineName;
}

export const dtmfCommand = new Command('dtmf')
  .description('print the keys in an audio file or a packet capture')
  .argument('<file>', 'WAV, AU, MP3, raw G.711, pcap or pcapng')
  .option('--json', 'print a JSON line for each key, with its time')
  .addOption(engineOption())
  .action(dtmf);

async function dtmf(path: string, { json, engine }: DtmfOptions): Promise<void> {
  const dsp = loadDsp(engine);
  let keys = '';
  try {
    for await (const { key, milliseconds, ...rest } of keysInFile(path, dsp)) {
      if (json) console.log(JSON.stringify({ key, time: milliseconds / 1000, ...rest }));
      else keys += key;
    }
    if (!json) console.log(keys);
  } catch (error) {
    // The keys before the point where a capture breaks off are still worth having.
    if (keys) console.log(keys);
    if (error instanceof AudioError || error instanceof CaptureError)
      throw new UserError(`${path}: ${messageOf(error)}`);
    throw codeOf(error) ? new UserError(`${path}: ${fileProblem(error)}`) : error;
  }
}
