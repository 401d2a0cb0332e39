// What happens when a command's output cannot be written.
import { codeOf, messageOf } from '../runtime/errors.js';

/** The command runs to its end, so that it still hangs up its call and its exit still gives its result. */
export function outliveOutput(): void {
  const ignore = (): void => undefined;
  process.stderr.on('error', ignore);
  process.stdout.on('error', ignore).once('error', (error) => {
    // A reader such as `head` has seen enough.
    if (codeOf(error) === 'EPIPE') return;
    console.error(`Cannot write the output: ${messageOf(error)}.`);
    process.exitCode = 1;
  });
}
