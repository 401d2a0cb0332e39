import { Refusal } from './answer.js';

const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 };

/** Milliseconds in a time such as `90s` or `7d`. A bare number is seconds, as in the configuration. */
export function readOperatorTime(text: string): number | undefined {
  const [, amount, unit = 's'] = /^(\d{1,15}(?:\.\d+)?) *(ms|s|m|min|h|d)?$/i.exec(text.trim()) ?? [];
  return amount === undefined ? undefined : Math.round(Number(amount) * Number(UNITS[unit.toLowerCase()]));
}

/** Throws a `Refusal`. */
export function timeIn(query: URLSearchParams, name: string): number | undefined {
  const text = query.get(name);
  const time = text === null ? undefined : readOperatorTime(text);
  if (text !== null && time === undefined) throw new Refusal(400, `"${name}" is not a time such as 90s or 5m`);
  return time;
}
