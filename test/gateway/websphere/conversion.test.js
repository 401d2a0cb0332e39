import t from 'tap';
import { readServerUri } from '../../../dist/speech/mrcp/server-uri.js';
import { app, entry, HARBOUR, imported, node } from './support.js';

const ENGLISH = ['rtsp://192.0.2.30:4900/media/speechrecognizer', 'rtsp://192.0.2.31:4900/media/speechrecognizer'];
const reco = (name, type, ...strings) =>
  entry(`RecoService=${name}`, ...strings.map((one) => `InitSessionString=${one}`), `RecoType=${type}`);
const notesOf = (file) => imported(file).notes.join('\n');

t.test("a node's numbers, services, servers, locale and contexts carry over, on loopback", async (t) => {
  const { data, warnings } = imported(HARBOUR);
  t.strictSame(data, {
    routes: {
      '0800?': { uri: 'https://apps.example.net/queue.ccxml', session: 'shared' },
      '08001': 'https://apps.example.net/callback.ccxml',
      '33*': {
        uri: 'https://apps.example.net/traversées.vxml',
        speech: { locale: 'fr-FR', asr: { fr: 'rtsp://192.0.2.32/?recognizer=asr' }, hold: 'request' },
      },
    },
    application: 'https://apps.example.net/timetable.vxml;jsessionid=1?port=quay,north',
    fallback: 'file:///srv/ivr/sorry.vxml',
    speech: { locale: 'en-GB', tts: 'rtsp://192.0.2.30/media/synthesizer', asr: { 'en-GB': ENGLISH, en: ENGLISH } },
    dialling: { globalContext: '+44', localContext: '0117', internationalAccess: '900' },
    http: { port: 1971 },
    sip: { address: '127.0.0.1' },
  });
  t.same(warnings, []);
});

t.test('what has no counterpart is listed by line, in the comments too, and no password is', async (t) => {
  const { notes, yaml } = imported(HARBOUR);
  const lines = notes.map((note) => Number(note.split(':')[1]));
  t.same(lines, [4, 5, 14, 24, 25, 27, 30, 36, 42, 50, 60, 64, 74, 75, 76, 84, 85, 87, 92]);
  t.match(notes[5], /^default\.cff:27:1: AppName=freight .*Java class net\.example\.Freight.*VoiceXML/);
  t.match(notes[9], /TelephonyService=desk \(ServerName, Password, InitialAddresses; to line 53\).*Genesys.*SIP/);
  t.ok(yaml.endsWith(notes.map((note) => `# ${note}\n`).join('')));
  t.notMatch(yaml, /hunter2|winter/);
});

t.test('an unknown keyword is listed in an entry of any kind', async (t) => {
  const lines = HARBOUR.split('\n');
  for (const index of [...lines.keys()].filter((at) => lines[at] === ';')) {
    const file = lines.toSpliced(index, 0, 'Colour=blue').join('\n');
    t.match(notesOf(file), `default.cff:${index + 1}:1: Colour: this keyword is not known`);
  }
  t.match(notesOf(node('NumToAp=1,a')), /:3:1: NumToAp: .* did you mean "NumToApp"/);
  t.match(notesOf(node() + entry('Printer=one', 'Tray=2')), /:4:1: Printer=one \(Tray; to line 5\): .* not known/);
  t.match(notesOf(node('AppClass=a.B')), /:3:1: AppClass: it has no meaning in NodeName=main/);
});

t.test('the first enabled node that maps numbers is taken, unless another is named', async (t) => {
  const idle = entry('NodeName=idle', 'VRNode=yes') + entry('NodeName=off', 'Enabled=no', 'NumToApp=1,sorry');
  t.match(imported(idle + HARBOUR).yaml, /^# .*node Quay\n/);
  t.same(Object.keys(imported(HARBOUR, 'island').data.routes), ['7000']);
  for (const name of ['Workers', 'Pier'])
    t.throws(() => imported(HARBOUR, name), /is not a voice response node; the file has Quay, Island$/);
  t.match(notesOf(app('a', 'http://h/a')), /no voice response node.*\n.*AppName=a .* add a route to http:\/\/h\/a$/);
});

t.test('a number whose application is disabled, missing or Java gets no route', async (t) => {
  const apps = app('off', 'a.vxml', 'Enabled=no') + entry('AppName=java', 'AppClass=a.B') + app('ftp', 'ftp://h/a');
  const { data, notes } = imported(apps + node(...['off', 'java', 'ftp', 'of'].map((to, n) => `NumToApp=${n},${to}`)));
  t.strictSame(Object.keys(data), ['sip']);
  t.equal(notes.filter((note) => note.includes('routed as if this line were not there')).length, 4);
});

t.test('of two entries or settings the later counts, and the earlier is listed', async (t) => {
  const twice = ['NumToApp=1,a', 'NumToApp=1,a', 'NodeDefLocale=de', 'NodeDefLocale=fr_CA_shop'];
  const { data, notes } = imported(app('a', 'http://h/old') + app('a', 'http://h/new') + node(...twice));
  t.has(data, { routes: { 1: 'http://h/new' }, speech: { locale: 'fr-CA' } });
  t.match(notes, [/:1:1: .* line 5 replaces it/, /:12:1: .* line 11 maps 1 already/, /:13:1: .* line 14/, /variant/]);
});

t.test('mappings that contradict each other are refused, with both lines', async (t) => {
  t.throws(() => imported(node('NumToApp=41?,a', 'NumToApp=4*,b')), /cff:4:1: 4\* overlaps 41\? on line 3/);
  t.throws(() => imported(node('NumToApp=41,a', 'NumToApp=41,b')), /cff:4:1: line 3 maps 41 already/);
});

t.test("users' text stays text", async (t) => {
  for (const path of [`\${HOME}`, `$\${HOME}`, '*a', '&a', 'a: b', '!a', '[a]', '{a}', 'null', "it's", '- a', '|']) {
    const { settings } = imported(app(`${path}!`, path) + node(`NumToApp=#1,${path}!`));
    t.equal(decodeURIComponent(settings.routes.get('#1').url.pathname.split('/').at(-1)), path);
  }
});

t.test('AIX and Windows paths name the same files', async (t) => {
  for (const [written, href] of [
    ['/var/ivr/a b.vxml', 'file:///var/ivr/a%20b.vxml'],
    ['file:/var/ivr/a.vxml', 'file:///var/ivr/a.vxml'],
    ['C:\\ivr\\new#1.vxml', 'file:///C:/ivr/new%231.vxml'],
    ['file://C:\\ivr\\a.vxml', 'file:///C:/ivr/a.vxml'],
  ])
    t.equal(imported(app('a', written) + node('NumToApp=*,a')).settings.application.url.href, href);
});

t.test('a speech server is asked at the URL that the file gave', async (t) => {
  for (const path of ['/recognizer', '/media/recognizer', '/media/speechrecognizer', '/asr', '/a/b/synthesizer']) {
    const url = `rtsp://[2001:db8::1]:4900${path}`;
    const { data } = imported(reco('r', 'R', `URI=${url}`) + node('RecoService=r', 'RecoDefinition=*,R'));
    t.equal(readServerUri(data.speech.asr).urls.recognizer, url);
  }
});

t.test("a type's pool is the node's own services, in either order of locale and type", async (t) => {
  const services = reco('other', 'Any', 'URI=rtsp://b') + reco('own', 'Any', 'URI=rtsp://a', 'URI=rtsp://a', 'URI=x');
  const { data, notes } = imported(services + node('RecoService=own', 'RecoDefinition=Any,de', 'RecoDefinition=*,No'));
  t.strictSame(data.speech, { asr: { de: 'rtsp://a' } });
  t.match(notes, [/RecoService=other/, /:7:1: .* already/, /:8:1: .* left out/, /no number/, /RecoDefinition=\*,No/]);
});

t.test('contexts are read as people write them, and incomplete ones are listed', async (t) => {
  const file = (...settings) => entry('TelURLLocale=here', ...settings) + node('TelURLLocale=here');
  t.strictSame(imported(file('GlobalContext=44 117', 'InternationalAccess=9-00')).data.dialling, {
    globalContext: '+44117',
    internationalAccess: '900',
  });
  t.match(notesOf(file('GlobalContext=+44')), /:1:1: TelURLLocale=here .* internationalAccess is missing/);
});

t.test("a session's options may be parted by commas or spaces", async (t) => {
  for (const gap of [',', ' , ', '  ']) {
    const service = reco('r', 'R', `URI = rtsp://a${gap}KeepSessionForCall=No`);
    const { data } = imported(service + node('RecoService=r', 'RecoDefinition=*,R'));
    t.strictSame(data.speech, { asr: 'rtsp://a', hold: 'request' });
  }
});
