// Runs gateway.js, and reads its log.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

/** `onProblem` gets the message of each warning and error, and its call if it has one. */
export async function watchGateway({ config, engine, onProblem }) {
  const child = fork(new URL('gateway.js', import.meta.url), engine ? [config, engine] : [config], {
    execArgv: ['--expose-gc'],
    stdio: ['ignore', 'inherit', 'pipe', 'ipc'],
  });
  createInterface(child.stderr).on('line', (line) => {
    // What is not JSON is Node's own: a warning or a crash.
    const { level, msg, call } = line.startsWith('{') ? JSON.parse(line) : { level: 'error', msg: line };
    if (level === 'warn' || level === 'error') onProblem(msg, call);
  });
  process.once('exit', () => child.kill());
  child.once('close', (code, signal) => {
    console.error(`The gateway has ended with ${signal ?? code}.`);
    process.exit(1);
  });
  const nextMessage = async () => (await once(child, 'message'))[0];
  return {
    ...(await nextMessage()),
    sample() {
      child.send('sample');
      return nextMessage();
    },
  };
}
