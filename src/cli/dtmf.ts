import { closeSync, openSync } from 'node:fs';
import { Command } from 'commander';
import { decodeAudio } from '../media/audio/decode.js';
import { AudioError } from '../media/audio/pcm.js';
import { ByteReader, CaptureError } from '../media/capture/byte-reader.js';
import { isCapture } from '../media/capture/frames.js';
import { keysInCapture } from '../media/capture/keys.js';
import type { EngineName } from '../media/engine.js';
import { type FoundKey, KeyFinder, loadDsp } from '../media/key-finder.js';
import type { Dsp } from '../media/types.js';
import { codeOf, fileProblem, messageOf, UserError } from '../runtime/errors.js';
import { engineOption } from './options.js';

/** Audio is decoded in memory. A capture is read as a stream, and has no limit. */
const MAX_AUDIO_BYTES = 1024 * 1024 * 1024;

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
    for await (const { key, milliseconds, ...rest } of keysIn(path, dsp)) {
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

async function* keysIn(path: string, dsp: Dsp): AsyncGenerator<FoundKey> {
  const file = openSync(path, 'r');
  try {
    const reader = new ByteReader(file);
    if (isCapture(reader)) {
      yield* keysInCapture(reader, dsp);
      return;
    }
    const bytes = reader.peek(MAX_AUDIO_BYTES + 1);
    if (bytes.length > MAX_AUDIO_BYTES) throw new AudioError('it is larger than 1 GB');
    yield* new KeyFinder(dsp).samples(await decodeAudio(bytes, { name: path, maxMinutes: 24 * 60 }));
  } finally {
    closeSync(file);
  }
}
