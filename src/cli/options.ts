// Options that several commands share.
import { InvalidArgumentError, Option } from 'commander';
import { ENGINE_NAMES } from '../media/engine.js';
import { readOperatorTime } from '../ops/query.js';

export function engineOption(): Option {
  return new Option('--engine <name>', 'the media engine (default: native, or wasm where that cannot load)').choices(
    ENGINE_NAMES,
  );
}

export function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError('A port is a number from 0 to 65535.');
  return Number(text);
}

/** In milliseconds. */
export function parseTime(text: string): number {
  const time = readOperatorTime(text);
  if (time === undefined) throw new InvalidArgumentError('Give a time such as 90s, 5m, 2h or 7d.');
  return time;
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
