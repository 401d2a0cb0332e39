import type { AudioLine } from '../audio/audio-line.js';
import { RecognizerResource } from '../recognizer/recognizer-resource.js';
import type { Client, Resource } from '../resource.js';
import type { Services } from '../services.js';
import { SynthesizerResource } from '../synthesizer/synthesizer-resource.js';

export type ResourceKind = 'synthesizer' | 'recognizer';

/** For each version. */
export const MAX_SESSIONS = 1000;
/** A session in which nothing is said for this long has lost its client. */
export const MAX_IDLE = 60 * 60_000;

export async function openResource(
  kind: ResourceKind,
  line: AudioLine,
  client: Client,
  services: Services,
): Promise<Resource> {
  return kind === 'synthesizer'
    ? new SynthesizerResource(client, await line.openMouth())
    : new RecognizerResource(client, services, await line.openEar());
}
