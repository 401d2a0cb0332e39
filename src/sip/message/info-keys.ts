import { isKey, KEYS, type Key } from '../../media/types.js';

export const DTMF_RELAY = 'application/dtmf-relay';
export const KEY_BODY_TYPES = [DTMF_RELAY, 'application/dtmf', 'application/vnd.nortelnetworks.digits'];

/** The key in an INFO body. No standard fixes the format, so this takes those that equipment sends. */
export function readInfoKey(body: string): Key | undefined {
  const [, signal = body.trim()] = /^[ \t]*(?:signal|d)[ \t]*=[ \t]*(\S+)/im.exec(body) ?? [];
  const symbol = signal.toUpperCase();
  if (isKey(symbol)) return symbol;
  return /^\d\d$/.test(symbol) ? KEYS[Number(symbol)] : undefined;
}

export function writeInfoKey(key: Key, milliseconds: number): string {
  return `Signal=${key}\r\nDuration=${milliseconds}\r\n`;
}
