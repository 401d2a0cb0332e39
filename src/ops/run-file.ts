// running.json tells `tipring status` and `tipring drain` which gateway uses a data folder.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Address } from '../runtime/network.js';
import { FILE_MODE, FOLDER_MODE, isDiskFull } from './records/layout.js';
import type { Attachment } from './services.js';

export const RUN_FILE = 'running.json';

export function writeRunFile(folder: string, ports: { sip: Address; http: Address }, log: Log): Attachment {
  const file = join(folder, RUN_FILE);
  try {
    mkdirSync(folder, { recursive: true, mode: FOLDER_MODE });
    writeFileSync(file, `${JSON.stringify({ pid: process.pid, ...ports })}\n`, { mode: FILE_MODE });
  } catch (error) {
    if (!isDiskFull(error)) throw new UserError(`Cannot write to the data folder: ${messageOf(error)}.`);
    rmSync(file, { force: true });
    log.warn(`cannot write ${file}, so commands must be given this gateway's address: ${messageOf(error)}`);
  }
  return { close: () => rmSync(file, { force: true }) };
}
