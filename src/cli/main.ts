#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { UserError } from '../runtime/errors.js';
import { printable } from '../runtime/log.js';
import { callCommand } from './call.js';
import { serveCommand } from './serve.js';

const { version, description } = createRequire(import.meta.url)('../../package.json') as Record<string, string>;

try {
  await new Command('tipring')
    .description(String(description))
    .version(String(version))
    .addCommand(serveCommand)
    .addCommand(callCommand)
    .parseAsync();
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  console.error(printable(error.message));
  process.exitCode = 1;
}
