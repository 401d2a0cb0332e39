import t from 'tap';
import { wav } from '../support/audio.js';
import { tipring } from '../support/processes.js';

const audio = wav(new Int16Array(80));
const cwd = t.testdir({
  sounds: { 'core-sounds-en.txt': '; Sounds\nhi: Welcome!\n1: one\nlost: Lost', 'hi.wav': audio, '1.WAV': audio },
  'app.vxml': `<vxml version="2.1">
<form><block>Welcome to <value expr="shop"/> today.<log>Not spoken</log></block>
<block><prompt xml:lang="de">Welcome<audio src="a.wav">Recorded</audio></prompt></block></form>
<menu dtmf="true"><prompt><enumerate/></prompt><choice next="#a">sales</choice></menu></vxml>`,
  'app.ccxml': `<ccxml version="1.0"><dialogstart type="'text/plain'" src="'Welcome back'"/></ccxml>`,
});

async function run(t, line) {
  const child = tipring(t, ['prompts', ...line.split(' ')], { cwd });
  return [await child.exited, child.stdout, child.stderr];
}

t.test('a library is imported, listed and exported, and a report names what it lacks', async (t) => {
  t.match(await run(t, 'import lib sounds --locale en'), [0, /^2 added, .* 1 skipped\n$/, /txt:4: .* "lost"/]);
  t.same(await run(t, 'list lib'), [0, 'en\tgeneral/hi.wav\t\tWelcome!\nen\tgeneral/1.WAV\t\tone\n', '']);
  t.same(await run(t, 'export lib all.csv --category other'), [0, '0 exported\n', '']);
  const [code, printed, errors] = await run(t, 'report lib app.vxml none.vxml app.ccxml');
  const lines = printed.trim().split('\n');
  t.match(lines.pop(), /^lib: no en-US fragments: zero, two, .* December, .* cents, /);
  t.same(lines, [
    'app.vxml:2:7: no en-US recording: to',
    'app.vxml:2:7: no en-US recording: today.',
    'app.vxml:3:8: no de recording: Welcome',
    'app.vxml:4:19: no en-US recording: For sales, press',
    'app.ccxml:1:22: no en-US recording: back',
  ]);
  t.same([code, errors], [1, 'none.vxml: there is no such file\n']);
});
