// Builds and runs phones.cc and floor.cc.
import { execFileSync, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { keyTone, toG711 } from '../../test/support/audio.js';
import { projectPath } from '../../test/support/processes.js';

/** `source` is a path within bench/. */
export function compile(source, program) {
  const inputs = [projectPath(`bench/${source}`), '-I', projectPath('native/addon/src')];
  execFileSync('g++', ['-O2', '-std=c++17', ...inputs, '-o', program], { stdio: 'inherit' });
}

export function build(folder, speech) {
  for (const name of ['phones', 'floor']) compile(`load/${name}.cc`, `${folder}/${name}`);
  writeFileSync(`${folder}/speech.ulaw`, toG711(speech.subarray(0, speech.length - (speech.length % 160))));
  writeFileSync(`${folder}/key.ulaw`, toG711(keyTone('5')));
}

/** Each program begins with a line of its ports. */
export async function start(program, args) {
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const stop = () => void child.kill();
  process.once('exit', stop);
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextLine = async () => (await lines.next()).value ?? Promise.reject(new Error(`${program} has ended`));
  const ports = (await nextLine()).trim().split(' ').map(Number);
  return { child, ports, lines, nextLine, stop };
}

export async function startPhones(folder) {
  const { child, ports, nextLine, stop } = await start(`${folder}/phones`, [
    `${folder}/speech.ulaw`,
    `${folder}/key.ulaw`,
  ]);
  const order = (...words) => child.stdin.write(`${words.join(' ')}\n`);
  return {
    portOf: (line) => ports[line % ports.length],
    connect: (line, port) => order('line', line, port),
    disconnect: (line) => order('line', line, 0),
    pressKeys: (perSecond) => order('keys', perSecond, 0),
    /** What has happened since the last report. Times are in microseconds. */
    async report() {
      order('report', 0, 0);
      return JSON.parse(await nextLine());
    },
    stop,
  };
}

export async function startFloor(folder, phones, calls) {
  const targets = Array.from({ length: calls }, (_, line) => String(phones.portOf(line)));
  const { child, ports, stop } = await start(`${folder}/floor`, targets);
  for (const [line, port] of ports.entries()) phones.connect(line, port);
  return { pid: child.pid, stop };
}
