import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import t from 'tap';

t.test('results have the types of their questions, and mistakes do not compile', async (t) => {
  const [tsc, file] = [import.meta.resolve('typescript/bin/tsc'), new URL('types.ts', import.meta.url)].map((url) =>
    fileURLToPath(url),
  );
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --lib es2022,dom --typeRoots none'.split(' ');
  const { stdout, code } = await promisify(execFile)(process.execPath, [tsc, ...flags, file]).catch((error) => error);
  t.same({ stdout, code }, { stdout: '', code: undefined });
});
