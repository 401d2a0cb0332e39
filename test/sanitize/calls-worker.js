// A worker thread with live calls, for a scenario to terminate.
import { parentPort } from 'node:worker_threads';
import { liveCalls, startNative } from './live-calls.js';

await liveCalls(startNative(), 5);
parentPort.postMessage('live');
