import { readFileSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type * as z from 'zod';
import { DocumentError } from '../../document/position.js';
import { closest } from '../../document/spelling.js';
import { codeOf, fileProblem } from '../../runtime/errors.js';
import { interpret, type Loaded } from './interpret.js';
import { CONFIGURATION } from './schema.js';
import { ConfigurationError, nameOf, Source } from './source.js';

const MAX_BYTES = 4 * 1024 * 1024;

/** Throws a `ConfigurationError`. */
export function loadConfiguration(path: string, environment: NodeJS.ProcessEnv = process.env): Loaded {
  const source = openSource(path);
  const { data, error } = CONFIGURATION.safeParse(source.read(environment));
  for (const issue of error?.issues ?? []) explain(issue, source);
  source.check();
  const loaded = interpret(data ?? {}, source, pathToFileURL(path));
  source.check();
  return loaded;
}

/** Throws a `ConfigurationError`. */
export function openSource(path: string): Source {
  try {
    const status = statSync(path);
    if (!status.isFile()) throw new ConfigurationError(`${path}: it is not a file`);
    if (status.size > MAX_BYTES)
      throw new ConfigurationError(`${path}: it is larger than ${MAX_BYTES / 1024 / 1024} MB`);
    return new Source(path, pathToFileURL(path), readFileSync(path));
  } catch (error) {
    if (error instanceof DocumentError) {
      throw new ConfigurationError(
        `${path}:${error.position.line}:${error.position.column}: ${error.problem.replace(/, or declare.*/, '')}`,
      );
    }
    throw codeOf(error) ? new ConfigurationError(`${path}: ${fileProblem(error)}`) : error;
  }
}

function explain(issue: z.core.$ZodIssue, source: Source): void {
  if (issue.code !== 'unrecognized_keys') {
    source.blame(issue.path, `${nameOf(issue.path)} ${issue.message}`);
    return;
  }
  const known = issue.message.split(' ');
  for (const key of issue.keys) {
    // Without its space, "password:secret" can be read as one key.
    const [name = '', rest] = key.split(':');
    const meant = closest(name, known);
    const advice = meant ? `did you mean "${meant}"?` : `the settings here are ${known.join(', ')}`;
    source.blame(
      [...issue.path, key],
      rest === undefined ? `"${name}" is not a setting; ${advice}` : `"${name}:" needs a space after it`,
    );
  }
}
