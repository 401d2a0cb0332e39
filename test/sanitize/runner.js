// Runs one scenario for main.js.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { SCENARIOS } from './scenarios.js';

await SCENARIOS[process.argv[2]]();
const loaded = new Set(readFileSync('/proc/self/maps', 'utf8').match(/\/.*tipring\.node$/gm));
loaded.delete(process.env.SANITIZED_ADDON);
assert.deepEqual([...loaded], [], 'an addon without the sanitizer was loaded');
