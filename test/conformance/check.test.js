// `tipring check` on the W3C's files: it may find an error only where the file has one.
import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import t from 'tap';
import { Report } from '../../dist/check/report.js';
import { Sources } from '../../dist/check/sources.js';
import { checkTargets } from '../../dist/check/targets.js';
import { createResource, FetchError } from '../../dist/document/resource.js';
import { CORPUS, NEEDS_CORPUS } from '../support/processes.js';
import { pageAt } from '../support/w3c-vxml.js';

const ORIGIN = 'http://corpus.test';
const ABSENT = 'it is not in the corpus';

/** Their tests expect an error. */
const INVALID = '1001NextAndExpr 1008 1135b 2b 370b 3b 4b 7 8b assertion-1007 assertion-561b'.split(' ');
/** Each has a syntax error in a message that only a failing platform would evaluate. */
const MISTYPED = ['533', '534Doc', 'assertion391'];

/** Serves the corpus from memory, so no address that a file names is asked for anything. */
const fetcher = {
  async fetch({ url }) {
    const page = url.origin === ORIGIN && pageAt(url.pathname, ORIGIN);
    if (!page) throw new FetchError(url, ABSENT, 404);
    return createResource(new URL(url.pathname, ORIGIN), page);
  },
};

t.test('only the faulty VoiceXML files have errors', { ...NEEDS_CORPUS }, async (t) => {
  const urls = readdirSync(CORPUS, { recursive: true })
    .filter((path) => /^w3c-vxml.*\.(txml|grxml)$/.test(path))
    .map((path) => `${ORIGIN}/${path.replace('.txml', '.vxml')}`);
  const lines = [];
  await checkTargets(urls, new Sources(fetcher, { network: true }), new Report((line) => lines.push(line)));
  const errors = lines.filter((line) => !line.includes(': warning: ') && !line.endsWith(ABSENT));
  const files = new Set(errors.map((line) => basename(line.replace(/\.\w+:\d+:\d+: .*/, ''))));
  t.same([...files].sort(), [...INVALID, ...MISTYPED].sort());
});
