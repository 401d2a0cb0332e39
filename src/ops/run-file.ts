// running.json tells `tipring status` and `tipring drain` which gateway uses a data folder.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UserError } from '../runtime/errors.js';
import type { Address } from '../runtime/network.js';
import type { Attachment } from './services.js';

export const RUN_FILE = 'running.json';

export function writeRunFile(folder: string, ports: { sip: Address; http: Address }): Attachment {
  const file = join(folder, RUN_FILE);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(file, `${JSON.stringify({ pid: process.pid, ...ports })}\n`);
  } catch (error) {
    throw new UserError(`Cannot write to the data folder: ${messageOf(error)}.`);
  }
  return { close: () => rmSync(file, { force: true }) };
}
