import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { ImportError } from '../../../dist/gateway/websphere/report.js';
import { refusingWith } from '../../fuzz/oracle.js';
import { entry, imported, VOICELET } from './support.js';

const RUNS = 250;
const { constantFrom: oneOf } = fc;

const odd = fc.string({
  unit: oneOf(...'aZ0é😀:#*&!|>%@`"\'[]{}\\/?- \u2028', `\${A}`, '$', ': '),
  minLength: 1,
  maxLength: 5,
});
const mostly = (...usual) => fc.oneof({ arbitrary: oneOf(...usual), weight: 4 }, odd);
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(''));

const name = oneOf('a', 'A', 'b', '__proto__', '*b: #c', `\${A}`);
const uri = joined(
  oneOf('http://h/', 'file:///', 'C:\\', '', 'https://', 'ftp://h/'),
  odd,
  oneOf('', '.vxml', '.ccxml'),
);
const locale = oneOf('en_US', 'EN-us', 'no', 'uri', 'fr_CA_somevariant');
const server = joined(oneOf('rtsp://h', 'rtsp://[::1]:1', 'sip:h'), mostly('', '/recognizer', '/x', `/\${A}/y`));
const number = fc.string({ unit: oneOf(...'0112?*#+e.'), minLength: 1, maxLength: 4 });
const definition = joined('RecoDefinition=', fc.oneof(locale, mostly('*')), ',', name);

const entryOf = (kind, first, ...settings) =>
  fc
    .tuple(name, first, fc.array(fc.oneof(...settings), { maxLength: 6 }))
    .map(([called, line, lines]) => entry(`${kind}=${called}`, line, ...lines));
const session = joined('InitSessionString=URI=', server, oneOf('', ',keepsessionforcall=no'));
const mapping = joined('NumToApp=', number, ',', name);
const others = fc.oneof(
  entryOf(
    'AppName',
    joined('Parameter=URI,', uri),
    joined(`AppClass=${VOICELET}`),
    joined('Locale=', locale),
    definition,
  ),
  entryOf('CCXService', joined('InitialURI=', uri), oneOf('SingleCall=yes', 'SingleCall=no', 'CacheLimit=1')),
  entryOf('RecoService', session, session, joined('RecoType=', name)),
  entryOf('TelURLLocale', joined('GlobalContext=', mostly('+1')), joined('InternationalAccess=', mostly('00'))),
);
const references = joined(oneOf('RecoService=', 'TelURLLocale=', 'NodeDefAppName='), name);
const file = joined(
  fc.array(others, { minLength: 6, maxLength: 12 }).map((entries) => entries.join('')),
  entryOf('NodeName', mapping, mapping, definition, references, joined('NodeDefLocale=', locale)),
);

t.test('any file that is accepted gives a configuration that loads, on loopback', async (t) => {
  let routed = 0;
  const property = fc.property(file, (text) => {
    const result = refusingWith(ImportError, () => imported(text));
    if (!result) return;
    assert.deepEqual(result.settings.sip.addresses, ['127.0.0.1']);
    if (result.settings.routes.size > 0) routed++;
  });
  fc.assert(property, { seed: 1971, numRuns: RUNS });
  t.ok(routed > RUNS / 5, `${routed} of them had routes`);
});
