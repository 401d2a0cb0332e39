// Runs the W3C's VoiceXML tests as whole calls: SIP, HTTP and MRCP, on the virtual clock.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { silence } from './audio.js';
import { CORPUS } from './processes.js';
import { speechRig, spoken } from './speech-rig.js';
import { webServer } from './web-server.js';

const SUITES = ['w3c-vxml20-ir', 'w3c-vxml21-ir'];
const PHRASES = {
  alpha: 'chicago',
  bravo: 'san francisco',
  charlie: 'new york',
  delta: 'london',
  echo: 'tokyo',
  foxtrot: 'truth or consequences',
  golf: 'hackensack',
  hotel: 'standardsville',
};

/** The files that the suites' indexes take for entry points, such as `w3c-vxml21-ir/1/1`. */
export function entryPoints() {
  return SUITES.flatMap((suite) => {
    const rows = readFileSync(join(CORPUS, suite, 'INDEX.tsv'), 'utf8')
      .split('\n')
      .map((row) => row.split('\t'));
    return rows
      .filter(([, unreferenced]) => unreferenced === 'yes')
      .map(([file]) => `${suite}/${file.replace('.txml', '')}`);
  });
}

const attributesIn = (text) =>
  Object.fromEntries([...text.matchAll(/(\w+)\s*=\s*"([^"]*)"/g)].map(([, name, value]) => [name, value]));

function grammarFor({ utterance, interp }, content = '') {
  const keys = [...content.matchAll(/<conf:key[^>]*>/g)].map(([key]) => attributesIn(key));
  const tag = interp ? `out = "${interp}"` : keys.map(({ name, value }) => `out.${name} = "${value}"`).join(';');
  const rule = `<rule id="main">${PHRASES[utterance]}${tag && `<tag>${tag}</tag>`}</rule>`;
  return `<grammar version="1.0" root="main" tag-format="semantics/1.0">${rule}</grammar>`;
}

/** The caller's part becomes a prompt, which is its cue. */
const ELEMENTS = {
  pass: () => '<log label="verdict">pass</log><exit/>',
  fail: ({ reason = '', expr = "''" }) => `<log label="verdict">fail: ${reason} <value expr="${expr}"/></log><exit/>`,
  comment: (_, content) => `<log>${content}</log>`,
  dtmf: ({ value }) => `<prompt>cue press ${value}</prompt>`,
  speech: ({ value }) => `<prompt>cue say ${PHRASES[value]}</prompt>`,
  noinput: () => '',
  phrase: ({ utterance }) => PHRASES[utterance],
  grammar: grammarFor,
};

function rewrite(source, folderUrl) {
  return source
    .replaceAll('http://localhost/vxml/', folderUrl)
    .replace(/<conf:(\w+)((?:[^>"/]|"[^"]*")*)(?:\/>|>(.*?)<\/conf:\1>)/gs, (_, name, attributes, content) =>
      ELEMENTS[name](attributesIn(attributes), content),
    );
}

/** What a server at `origin` has at this path of the corpus. */
export function pageAt(path, origin) {
  const file = join(CORPUS, path.replace(/\.vxml$/, '.txml'));
  if (!existsSync(file)) return undefined;
  const bytes = readFileSync(file);
  return /\.(txml|grxml)$/.test(file)
    ? Buffer.from(rewrite(bytes.toString('latin1'), new URL('.', origin + path).href), 'latin1')
    : bytes;
}

/** Gives a function that runs one test. Every number that a test transfers to is a phone in memory. */
export async function w3cRig(t) {
  const web = await webServer(t, new Proxy({}, { get: (_, path) => pageAt(path, web.origin) }));
  const trunks = { pbx: { allow: '127.0.0.1', targets: '127.0.0.1:5070', healthCheck: 'off' } };
  const rig = await speechRig(t, '<vxml/>', { speech: { tts: [] }, config: { voicexmlOrigins: web.origin, trunks } });

  /** `play` does what the test's comments ask of people. Gives the verdict if there is one, and the texts that were spoken. */
  return async (name, play) => {
    const callee = await rig.phone({ port: 5070 });
    const [phone, said, logged] = [await rig.phone(), [], rig.entries.length];
    const verdict = () => rig.entries.slice(logged).find(({ label }) => label === 'verdict')?.msg;
    rig.voice.speak = async (text) => {
      const [, verb, input] = /^cue (\w+) (.*)/.exec(text) ?? [];
      if (verb === 'say') rig.A.hears = input;
      if (verb) rig.clock.after(500, () => (verb === 'say' ? phone.say(spoken('red')) : phone.media.press(input)));
      else said.push(text);
      return silence(20);
    };
    phone.call = phone.sip.call(`sip:dialog@127.0.0.1;voicexml=${web.origin}/${name}.vxml`);
    const { status } = await phone.invite();
    if (status === 200) await play?.({ caller: phone, callee, clock: rig.clock, said, recognizer: rig.A });
    await rig.clock.until(() => status !== 200 || phone.hungUpOn || verdict(), 120_000);
    if (status === 200 && !phone.hungUpOn) await phone.hangUp();
    await rig.clock.advance(10);
    callee.sip.close();
    const fault = rig.entries
      .slice(logged)
      .find(({ level }) => level === 'error')
      ?.msg.replaceAll(web.origin, '');
    const sounded = phone.media.heard.some((sample) => Math.abs(sample) > 1000);
    return { verdict: verdict() ?? fault ?? '', said, sounded };
  };
}
