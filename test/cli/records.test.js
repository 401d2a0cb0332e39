import t from 'tap';
import { tipring } from '../support/processes.js';
import { SAMPLE } from '../support/records.js';

t.test('tipring records lists them, and says what it cannot read', async (t) => {
  const folder = t.testdir({
    'tipring.yaml': 'dataDir: data',
    data: { records: { '2026-03-01.jsonl': `${SAMPLE}{"form`, '2026-03-02.jsonl': '{"format":2}\n' } },
  });
  const run = async (...args) => {
    const child = tipring(t, ['records', ...args]);
    return { code: await child.exited, stdout: child.stdout, stderr: child.stderr };
  };
  const [lines, table, nowhere] = await Promise.all([
    run(`--config=${folder}/tipring.yaml`, '--format=jsonl', '--until=2026-03-02'),
    run(`--data-dir=${folder}/data`, '--number=+44*'),
    run(`--data-dir=${folder}/other`),
  ]);
  t.has(lines, { code: 0, stdout: SAMPLE });
  t.match(lines.stderr, /2026-03-01.jsonl:4: skipped a line that is torn/);
  t.match(table.stdout, /^STARTED.*\n2026-03-01 09:30:00 +in +\+441174960000 +1000 +62.5 .* remote: hung up\n$/);
  t.match(table, { code: 1, stderr: /2026-03-02.jsonl:1: .*newer format/ });
  t.match(nowhere, { code: 1, stderr: /other: no such folder\n$/ });
});

t.test('of the variables in a configuration, it needs only those of the data folder', async (t) => {
  const unset = (name) => `"\${TIPRING_UNSET_${name}}"`;
  const folder = t.testdir({
    'secrets.yaml': `dataDir: data
http: { port: ${unset('PORT')}, token: ${unset('TOKEN')} }
trunks: { carrier: { targets: 127.0.0.1, username: us, password: ${unset('PASSWORD')} } }`,
    'folder.yaml': `dataDir: ${unset('FOLDER')}`,
    data: { records: { '2026-03-01.jsonl': SAMPLE } },
  });
  const listed = tipring(t, ['records', `--config=${folder}/secrets.yaml`, '--format=jsonl']);
  t.same([await listed.exited, listed.stdout, listed.stderr], [0, SAMPLE, '']);
  const refused = tipring(t, ['records', `--config=${folder}/folder.yaml`]);
  t.equal(await refused.exited, 1);
  t.match(refused.stderr, /folder.yaml:1:10: the environment variable TIPRING_UNSET_FOLDER is not set\n$/);
});
