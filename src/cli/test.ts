import { Command } from 'commander';
import { stringify } from 'yaml';
import { printable } from '../runtime/log.js';
import { type ScenarioResult, ScenarioRunner } from '../testing/scenario/runner.js';

/** Of a longer transcript, a failure shows the end. */
const MAX_LINES = 200;

interface TestOptions {
  readonly dial?: string;
  readonly verbose?: boolean;
}

export const testCommand = new Command('test')
  .description('run scenarios, and print TAP')
  .argument('<path...>', 'scenario files, or folders with *.test.yaml files')
  .option('--dial <address>', 'call this SIP address, in place of what each scenario dials')
  .option('--verbose', 'show the transcripts of scenarios that pass, too')
  .action(test);

async function test(paths: string[], { dial, verbose }: TestOptions): Promise<void> {
  const runner = new ScenarioRunner({ dial });
  let [count, failed] = [0, 0];
  console.log('TAP version 14');
  try {
    for await (const result of runner.runFiles(...paths)) {
      // TAP would read "# skip" in a name as a directive.
      console.log(`${result.ok ? 'ok' : 'not ok'} ${++count} - ${printable(result.name).replace(/[\\#]/g, '\\$&')}`);
      if (!result.ok || verbose) console.log(diagnosticsOf(result));
      if (!result.ok) failed++;
    }
  } finally {
    await runner.close();
  }
  console.log(`1..${count}\n# ${count - failed} passed, ${failed} failed`);
  if (failed > 0) process.exitCode = 1;
}

function diagnosticsOf({ problem, document, transcript }: ScenarioResult): string {
  const lines = transcript.split('\n');
  const shown = lines.length > MAX_LINES ? ['...', ...lines.slice(-MAX_LINES)] : lines;
  const details = { problem, document, transcript: transcript ? `${shown.join('\n')}\n` : undefined };
  return `---\n${stringify(details, { lineWidth: 0, blockQuote: 'literal' })}...`.replace(/^/gm, '  ');
}
