import { readFileSync } from 'node:fs';
import t from 'tap';
import { keysInFile } from '../../dist/media/file-keys.js';
import { loadDsp } from '../../dist/media/key-finder.js';
import { ENGINES } from '../support/engines.js';
import { CORPUS, NEEDS_CORPUS } from '../support/processes.js';

for (const [engine, { skip }] of ENGINES) {
  t.test(`every file of the corpus gives its keys on ${engine}`, { skip: skip || NEEDS_CORPUS.skip }, async (t) => {
    const [, ...rows] = readFileSync(`${CORPUS}/dtmf/EXPECTED.tsv`, 'utf8').trim().split('\n');
    for (const [file, expected] of rows.map((row) => row.split('\t'))) {
      let keys = '';
      for await (const { key } of keysInFile(`${CORPUS}/dtmf/${file}`, loadDsp(engine))) keys += key;
      t.equal(keys, expected, file);
    }
  });
}
