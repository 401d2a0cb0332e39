// pcap and pcapng files, down to the keys in their RTP.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { CaptureError } from '../../../dist/media/capture/byte-reader.js';
import { FORMS, keysInFile } from '../../support/captured-call.js';
import { mutantsOf, mutateBinary } from '../mutate.js';
import { assertBounded, refusingWith } from '../oracle.js';

function open({ teardown }) {
  const folder = mkdtempSync(`${tmpdir()}/tipring-fuzz-`);
  teardown(() => rmSync(folder, { recursive: true }));
  return {
    feed(input) {
      const keys = refusingWith(CaptureError, () => keysInFile(`${folder}/capture`, input));
      assertBounded(keys, input);
    },
  };
}

export const capture = {
  name: 'capture',
  count: 1000,
  generate: mutantsOf(Object.values(FORMS), mutateBinary, 64 * 1024),
  open,
};
