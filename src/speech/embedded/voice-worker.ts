// The thread behind voice.ts. An error ends it, and the next text gets a new one.
import { parentPort } from 'node:worker_threads';
import { decodeAudio } from '../../media/audio/decode.js';
import { runFlite } from './flite.js';

parentPort?.on('message', async (text: string) => parentPort?.postMessage(await decodeAudio(runFlite(text))));
