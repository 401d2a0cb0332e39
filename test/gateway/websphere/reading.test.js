import { existsSync, readFileSync } from 'node:fs';
import t from 'tap';
import { CORPUS } from '../../support/processes.js';
import { app, HARBOUR, imported, node } from './support.js';

const MANUAL = `${CORPUS}/../reference/014_websphere-voice-response-for-aix-deployi.txt`;

const eachSetting = (change) => HARBOUR.replace(/^(\w+)=(.*)$/gm, (_, key, value) => change(key, value));
const TYPED = {
  'CRLF and Ctrl-Z': `${HARBOUR.replaceAll('\n', '\r\n')}\x1a`,
  CR: HARBOUR.replaceAll('\n', '\r'),
  'a byte-order mark': `\ufeff${HARBOUR}`,
  'UTF-16': Buffer.from(`\ufeff${HARBOUR}`, 'utf16le'),
  'big-endian UTF-16 with no mark': Buffer.from(HARBOUR, 'utf16le').swap16(),
  'Latin-1': Buffer.from(HARBOUR, 'latin1'),
  'keywords in capitals': eachSetting((key, value) => `${key.toUpperCase()}=${value.replace(/^yes$/, 'YES')}`),
  'names in another case': HARBOUR.replace(/^(NumToApp|RecoDefinition)=.*/gm, (line) => line.toUpperCase()),
  spaces: eachSetting((key, value) => `\t${key} =\u00a0${value.replace(',', ' , ')}  \n`),
  quotes: eachSetting((key, value) => `${key}="${value}"`),
  'comments after values': HARBOUR.replaceAll('\n', ' # Enabled=no\n'),
  'no semicolons': HARBOUR.replace(/^;\n/gm, ''),
  'a semicolon after every value': eachSetting((key, value) => `${key}=${value};`),
  'semicolons before entries': HARBOUR.replace(/^;\n(?=.)/gm, ';'),
  'an entry a line': HARBOUR.replace(/(?<=^\w+=.*)\n/gm, '; '),
  'backslashes at line ends': HARBOUR.replaceAll('example.net/', 'example.net/\\\n    '),
  'lines broken at equals signs': eachSetting((key, value) => `${key}\n  =${value}`),
  'lines broken after commas': HARBOUR.replaceAll(',', ',\n  '),
  'a folder that ends in a backslash': HARBOUR.replace('NumToApp=*', 'NodeClassPath=c:\\ivr\\\nNumToApp=*'),
  'a comment that was wrapped': HARBOUR.replace('two sites', '\ntwo sites'),
  'older keywords': HARBOUR.replace(/^VRNode/gm, 'TSNode').replaceAll('TelephonyService', 'CallPathService'),
  'a parameter with an equals sign': HARBOUR.replaceAll('Parameter=URI,', 'Parameter=uri='),
};

t.test('a file gives the same configuration however it was typed and saved', async (t) => {
  const { data } = imported(HARBOUR);
  for (const [name, file] of Object.entries(TYPED)) t.strictSame(imported(file).data, data, name);
});

t.test('an error names its line and column', async (t) => {
  for (const [file, message] of [
    [node('  NumToApp 1000,menu'), /^default\.cff:3:3: this is not keyword=value/],
    [node('# sales', 'NumToApp 1000,menu'), /^default\.cff:4:1: this is not keyword=value/],
    [node('NumToApp=1000'), /:3:1: NumToApp must be a number, a comma and an application/],
    [node('NumToApp=1\\0,a'), /:3:1: NumToApp must start with a number/],
    [node('Group=a; Enabled=maybe'), /:3:10: Enabled must be yes or no/],
    [node('NodeDefLocale=English'), /:3:1: NodeDefLocale must be a locale/],
    [node('TTSDefinition=en_US'), /:3:1: TTSDefinition must be a locale, a comma and a type/],
    [node('CCXHTTPServer=yes', 'CCXHTTPServerPort=70000'), /:4:1: CCXHTTPServerPort must be a number/],
    [`${node()}NumToApp=1,a`, /:4:1: NumToApp is outside any entry/],
    [`${node()}AppNam=a`, /:4:1: AppNam starts no entry; did you mean "AppName"/],
    ['AppName=\nAppClass=a.B', /:1:1: AppName needs a name/],
    [node('Group=a\0'), /:3:8: this is a control character/],
    ['# nothing\n', /:1:1: the file has no entry/],
    [node(`Group=${'a'.repeat(9000)}`), /:3:1: a line may have 8192 characters/],
    ['\n'.repeat(1024 * 1024 + 1), /^default\.cff: it is larger than 1 MB/],
  ])
    t.throws(() => imported(file), message);
});

t.test('a configuration too large to load is refused', async (t) => {
  const numbers = Array.from({ length: 600 }, (_, number) => `NumToApp=${number},a`);
  t.throws(() => imported(app('a', 'x'.repeat(8000)) + node(...numbers)), /would be larger than 4 MB/);
});

t.test("the samples in IBM's manual import", { skip: !existsSync(MANUAL) && 'the manual is not here' }, async (t) => {
  // A sample is a run of settings and comments from an entry's first line. Page breaks cut some short.
  const start =
    '(?:AppName|CCXService|GroupName|HostName|NodeName|RecoService|TTSService|TelURLLocale|TelephonyService)';
  const sample = new RegExp(`^${start}=.+\\n(?:(?:\\w+ ?=.+|#.*|;|)\\n)+`, 'gim');
  const samples = readFileSync(MANUAL, 'utf8').match(sample);
  t.ok(samples.length > 60);
  for (const text of samples) t.doesNotThrow(() => imported(text), text.split('\n')[0]);
});
