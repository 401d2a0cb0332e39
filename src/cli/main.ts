#!/usr/bin/env node
import { Command } from 'commander';
import { UserError } from '../runtime/errors.js';
import { printable } from '../runtime/log.js';
import { DESCRIPTION, VERSION } from '../runtime/version.js';
import { outliveOutput } from './output.js';

/** Only the command that was asked for is loaded, so that small ones start quickly. */
const COMMANDS = {
  serve: async () => (await import('./serve.js')).serveCommand,
  call: async () => (await import('./call.js')).callCommand,
  test: async () => (await import('./test.js')).testCommand,
  check: async () => (await import('./check.js')).checkCommand,
  grammar: async () => (await import('./grammar.js')).grammarCommand,
  prompts: async () => (await import('./prompts.js')).promptsCommand,
  dtmf: async () => (await import('./dtmf.js')).dtmfCommand,
  'speech-server': async () => (await import('./speech-server.js')).speechServerCommand,
  init: async () => (await import('./init.js')).initCommand,
  status: async () => (await import('./status.js')).statusCommand,
  drain: async () => (await import('./drain.js')).drainCommand,
  cache: async () => (await import('./cache.js')).cacheCommand,
  records: async () => (await import('./records.js')).recordsCommand,
  import: async () => (await import('./import.js')).importCommand,
};

outliveOutput();
try {
  const program = new Command('tipring').description(DESCRIPTION).version(VERSION);
  const named = Object.entries(COMMANDS).filter(([name]) => name === process.argv[2]);
  for (const [, load] of named.length > 0 ? named : Object.entries(COMMANDS)) program.addCommand(await load());
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  console.error(error.message.split('\n').map(printable).join('\n'));
  process.exitCode = 1;
}
