// WebSphere Voice Response's default.cff, as far as loading the configuration that it becomes.
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { loadConfiguration } from '../../../dist/gateway/config/load.js';
import { convertCff } from '../../../dist/gateway/websphere/convert.js';
import { ImportError } from '../../../dist/gateway/websphere/report.js';
import { mutantsOf, mutateText } from '../mutate.js';
import { assertBounded, refusingWith } from '../oracle.js';

const FILE = readFileSync(new URL('../../gateway/websphere/harbour.cff', import.meta.url), 'utf8');
const SAMPLES = [
  FILE,
  FILE.replace(/(?<=^\w+=.*)\n/gm, '; '),
  FILE.replace(/^;\n/gm, '').replaceAll(',', ', \\\r\n'),
  'appname = "a" # one\nParameter=URI=C:\\ivr\\a.vxml\n;nodename=n\nNumToApp\n=1?*,a\n',
];

function open({ teardown }) {
  const folder = mkdtempSync(`${tmpdir()}/tipring-fuzz-`);
  teardown(() => rmSync(folder, { recursive: true }));
  return {
    feed(input) {
      const result = refusingWith(ImportError, () => convertCff('default.cff', input));
      if (!result) return;
      assertBounded(result.yaml, input);
      writeFileSync(`${folder}/tipring.yaml`, result.yaml);
      assert.deepEqual(loadConfiguration(`${folder}/tipring.yaml`, {}).settings.sip.addresses, ['127.0.0.1']);
    },
  };
}

export const cff = { name: 'cff', count: 150, generate: mutantsOf(SAMPLES, mutateText, 64 * 1024), open };
