import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { root } from './fingerprint.js';

const MANIFEST = join(root, 'package.json');

/**
 * Runs API Extractor on each export in package.json, with `declarations` in the place of dist/.
 * `outputsFor` is given the export's name and its declaration file, and says what to write.
 */
export function extractEach(declarations, outputsFor) {
  const { name, exports } = JSON.parse(readFileSync(MANIFEST, 'utf8'));
  const configurations = Object.entries(exports).map(([subpath, { types }]) => {
    const entry = join(declarations, relative('dist', types));
    return ExtractorConfig.prepare({
      packageJsonFullPath: MANIFEST,
      configObject: {
        projectFolder: root,
        mainEntryPointFilePath: entry,
        newlineKind: 'lf',
        compiler: { tsconfigFilePath: join(root, 'tsconfig.json') },
        tsdocMetadata: { enabled: false },
        ...outputsFor(subpath.replace('.', name), entry),
      },
    });
  });
  const compilerState = CompilerState.create(configurations[0], {
    additionalEntryPoints: configurations.map(({ mainEntryPointFilePath }) => mainEntryPointFilePath),
  });
  const messageCallback = (message) => {
    message.handled = message.logLevel !== 'error';
  };
  for (const configuration of configurations) {
    const { succeeded } = Extractor.invoke(configuration, { compilerState, localBuild: true, messageCallback });
    if (!succeeded) process.exit(1);
  }
}
