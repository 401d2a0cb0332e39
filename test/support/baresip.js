import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { samplesOf, wav } from './audio.js';
import { Child, needs } from './processes.js';

export const NEEDS_BARESIP = needs('baresip', 'baresip-core');

const POLL_INTERVAL = 200;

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
  const phone = new Child(t, 'baresip', ['-4', '-s', '-f', '.'], { cwd: folder });
  await phone.printed(/baresip is ready/);
  const command = (line) => phone.process.stdin.write(`/${line}\n`);
  return Object.assign(phone, {
    command,
    /** Its call's packet counts, once they meet the condition. It has no event for them, so this keeps asking. */
    async counted(condition = () => true) {
      for (;;) {
        const reports = () => phone.stderr.match(/RTCP Session:[\s\S]*?TX: packets=\d+,/g) ?? [];
        const before = reports().length;
        command('audio_debug');
        const report = await Promise.race([phone.until(() => reports()[before]), phone.exited.then(() => undefined)]);
        if (!report) throw new Error('baresip has ended');
        const count = (name) => Number(new RegExp(`${name}=(\\d+)`).exec(report)?.[1] ?? 0);
        const counts = { sent: count('packets'), received: count('rcvd'), reportedByPeer: count('psent') };
        if (condition(counts)) return counts;
        await setTimeout(POLL_INTERVAL);
      }
    },
    /** Quits, and gives the audio of its call. It stops recording at a hold. */
    async heard() {
      await phone.stop();
      return samplesOf(
        readFileSync(`${folder}/dump/${readdirSync(`${folder}/dump`).find((name) => name.endsWith('dec.wav'))}`),
      );
    },
  });
}
