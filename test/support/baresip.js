import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { samplesOf, wav } from './audio.js';
import { Child, needs } from './processes.js';

export const NEEDS_BARESIP = needs('baresip', 'baresip-core');

/** The softphone baresip on loopback. Its microphone plays `speech`, and what it hears goes to a file. */
export async function baresip(t, folder, { speech, account = '<sip:caller@127.0.0.1>;regint=0', config = [] }) {
  mkdirSync(`${folder}/dump`, { recursive: true });
  writeFileSync(`${folder}/microphone.wav`, wav(speech));
  writeFileSync(`${folder}/accounts`, `${account}\n`);
  const modules = ['stdio', 'g711', 'aufile', 'aubridge', 'sndfile', 'srtp'].map((name) => `module ${name}.so`);
  const settings = [
    'sip_listen 127.0.0.1:0',
    'net_interface 127.0.0.1',
    'dns_server 127.0.0.1:53',
    // Relative, because baresip cuts long paths short.
    'audio_source aufile,microphone.wav',
    'audio_player aubridge,speaker',
    'audio_alert aubridge,alert',
    'snd_path dump',
    'module_path /usr/lib/baresip/modules',
    ...modules,
    'module_tmp account.so',
    'module_app menu.so',
  ];
  writeFileSync(`${folder}/config`, `${[...settings, ...config].join('\n')}\n`);
  const phone = new Child(t, 'baresip', ['-4', '-f', '.'], { cwd: folder });
  await phone.printed(/baresip is ready/);
  return Object.assign(phone, {
    command: (line) => phone.process.stdin.write(`/${line}\n`),
    /** Quits, and gives the audio of its call. */
    async heard() {
      await phone.stop();
      return samplesOf(
        readFileSync(`${folder}/dump/${readdirSync(`${folder}/dump`).find((name) => name.endsWith('dec.wav'))}`),
      );
    },
  });
}
