import { createLog } from '../../dist/runtime/log.js';

/** A real log whose entries a test can read. */
export function captureLog() {
  const entries = [];
  const log = createLog('debug', { write: (line) => entries.push(JSON.parse(line)) });
  const messages = (keep) => entries.filter(keep).map(({ msg }) => msg);
  return {
    log,
    entries,
    /** What documents wrote with <log>. */
    written: () => messages(({ source }) => source === 'log'),
    problems: () => messages(({ level }) => level === 'warn' || level === 'error'),
  };
}
