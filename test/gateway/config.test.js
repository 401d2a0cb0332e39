import { readFileSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { loadConfiguration } from '../../dist/gateway/config/load.js';
import { jsonSchema } from '../../dist/gateway/config/schema.js';
import { folderOf } from '../support/groups.js';
import { projectPath } from '../support/processes.js';

const path = `${folderOf({ 'not.pem': 'hello', prompts: {}, umfrage: { prompts: {} } })}/c.yaml`;

function load(text, environment = {}) {
  writeFileSync(path, text);
  return loadConfiguration(path, environment);
}

function problemsIn(text, environment) {
  try {
    return `no problem in ${JSON.stringify(load(text, environment))}`;
  } catch (error) {
    return error.message.replaceAll(`${path}:`, '');
  }
}

const trunk = (...lines) => `trunks:\n  pbx:\n    targets: pbx.test\n${lines.map((line) => `    ${line}\n`).join('')}`;
const variable = (name) => `$\{${name}}`;

const PROBLEMS = [
  ['aplication: a.vxml', '1:1: "aplication" is not a setting; did you mean "application"?'],
  [trunk('health_check: 5s'), '4:5: "health_check" is not a setting; did you mean "healthCheck"?'],
  ['limits:\n  colour: red', '2:3: "colour" is not a setting; the settings here are calls, callsPerSecond'],
  [
    'sip:\n  port: 99999\n  address: here',
    '2:3: sip.port must be a whole number from 0 to 65535\n3:3: sip.address must be an IP address such as 192.0.2.10',
  ],
  [
    trunk('allow:', '  - 10.0.0.0/8', '  - 10.0.0.0/33'),
    '6:9: trunks.pbx.allow must be an IP address, or a range such as 192.0.2.0/24',
  ],
  [trunk('srtp: maybe'), '4:5: trunks.pbx.srtp must be one of: off, optional, required'],
  [
    trunk('sessionTimer: 30s'),
    '4:5: trunks.pbx.sessionTimer must be off, or a time such as 90s or 5m, from 90s to 24h',
  ],
  [
    trunk('authenticate:', '  username: a'),
    '4:5: trunks.pbx.authenticate.password is missing; it must be one line of text',
  ],
  [trunk('register: yes'), '4:5: trunks.pbx.register needs a "username" beside it'],
  [trunk(`password: ${variable('NOT_THERE')}`), '4:15: the environment variable NOT_THERE is not set'],
  ['trunks:\n  pbx:\n    latch: true', '2:3: trunks.pbx needs "targets", "allow" or "authenticate"'],
  ['trunks:\n  - pbx', '1:1: trunks must hold settings, each on an indented line as "key: value"'],
  ['```yaml\nsip: {}\n```', '1:1: remove this line, which is Markdown'],
  ['fallback:\u00a0a.vxml\nsip: {}', /^1:1: this line has a no-break space/],
  ['sip:\n\u00a0\u00a0port: 1', /2:1: this line has a no-break space/],
  ['sip:\n\tport: 1', '2:1: indent with spaces, not tabs'],
  ['routes:\n  100: a.vxml\n  100: b.vxml', '3:3: this key is given twice; remove one'],
  ['routes:\n  1??: a.vxml\n  "*5": b.vxml', '3:3: the routes "1??" and "*5" both match "105"; narrow one of them'],
  ['routes:\n  *5: a.vxml', /^2:\d+: put the value in quotes|^2:\d+: this is not valid YAML; check .* quotes/],
  ['application: ftp://host/a.vxml', '1:1: application must be a file, or an http:, https:, ws: or wss: URL'],
  ['sip:\n  tls:\n    certificate: none.pem', '3:5: sip.tls.certificate cannot be read: there is no such file'],
  ['sip:\n  tls:\n    authorities: not.pem', '3:5: sip.tls.authorities must be a certificate in PEM form'],
  [Buffer.from('application: caf\xe9.vxml', 'latin1'), '1:17: this is not valid UTF-8; save it as UTF-8'],
];

t.test('an error names the line and the fix', async (t) => {
  for (const [text, expected] of PROBLEMS)
    t[expected instanceof RegExp ? 'match' : 'equal'](problemsIn(text), expected);
});

t.test('no error repeats a password, however it breaks the file', async (t) => {
  const values = [
    '*sesame',
    '!sesame',
    '&sesame',
    '#sesame',
    '@sesame',
    '"ses\\qame"',
    '[sesame',
    '{sesame}',
    'sesame: x',
    '|sesame',
    '"sesame',
  ];
  const texts = [
    ...values.map((value) => trunk('username: us', `password: ${value}`)),
    'trunks: {a: {password:sesame}}',
    trunk('proxy: sip:us:sesame@host'),
  ];
  for (const text of texts) {
    t.match(problemsIn(text), /^\d+:\d+: /);
    t.notMatch(problemsIn(text), /ses.*ame/);
  }
});

t.test('a secret comes from the environment as it is, and numbers stay as they are written', async (t) => {
  const dialling = 'dialling: {globalContext: +44, localContext: 0117, internationalAccess: 00}';
  const { settings } = load(
    `${trunk(`username: 007$${variable('A')}`, `password: ${variable('A')}`)}routes: {0800: a.vxml}\n${dialling}`,
    { A: '*a: #$&' },
  );
  t.same(settings.sip.trunks[0].credentials, { username: `007${variable('A')}`, password: '*a: #$&' });
  t.same(settings.sip.locale, { globalContext: '+44', localContext: '0117', internationalAccess: '00' });
  t.same([...settings.routes.keys()], ['0800']);
});

t.test('the file reads the same however it was saved', async (t) => {
  const text = `# Café\napplication: my app#1.vxml\n${trunk('srtp: Required', 'latch: YES', 'mediaTimeout: 2 M')}`;
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  const { settings } = load(text);
  t.has(settings.sip.trunks[0], { srtp: 'required', latch: true, mediaTimeout: 120_000 });
  t.match(settings.application.url.href, /^file:.*\/my%20app%231\.vxml$/);
  for (const saved of [
    `\ufeff${text}`,
    text.replaceAll('\n', '\r\n'),
    text.replaceAll('\n', '\r'),
    utf16,
    Buffer.from(utf16).swap16(),
  ]) {
    t.equal(JSON.stringify(load(saved).settings), JSON.stringify(settings));
  }
});

t.test('an empty file, and a trunk alone, keep to loopback', async (t) => {
  t.has(load('').settings.sip, { addresses: ['127.0.0.1'], trunks: [{ name: 'loopback' }] });
  const { settings, warnings } = load(trunk());
  t.same(settings.sip.addresses, ['127.0.0.1']);
  t.match(warnings, [/:2:3: warning: .* set sip\.address/]);
});

t.test('every example in the manual loads', async (t) => {
  const pages = ['README.md', 'docs/configuration.md', 'docs/trunks.md'].map((page) =>
    readFileSync(projectPath(page), 'utf8'),
  );
  const examples = [...pages.join().matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => text);
  t.ok(examples.length > 3);
  for (const text of examples) t.same(load(text, new Proxy({}, { get: () => 'secret' })).warnings, []);
});

t.test('the schema for editors is current', async (t) => {
  const file = projectPath('docs/configuration.schema.json');
  const schema = jsonSchema();
  if (process.env.TAP_SNAPSHOT === '1') writeFileSync(file, JSON.stringify(schema));
  t.same(JSON.parse(readFileSync(file, 'utf8')), JSON.parse(JSON.stringify(schema)), 'TAP_SNAPSHOT=1 rewrites it');
});
