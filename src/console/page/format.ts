const twoDigits = (value: number): string => String(Math.floor(value)).padStart(2, '0');

/** As `1:05`, or `2:01:05`. */
export function duration(milliseconds: number): string {
  const seconds = Math.max(Math.floor(milliseconds / 1000), 0);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  return `${hours ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(seconds % 60)}`;
}

/** As `45 s`, `12 min`, `3 h` or `9 days`. */
export function span(seconds: number): string {
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });
const DAY = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric' });

/** With the day, if that is not today. */
export function timeOfDay(iso: string): string {
  const time = new Date(iso);
  const today = time.toDateString() === new Date().toDateString();
  return today ? TIME.format(time) : `${DAY.format(time)}, ${TIME.format(time)}`;
}

const FIGURES = [2, 1, 0].map((digits) => new Intl.NumberFormat(undefined, { maximumFractionDigits: digits }));

/** The smaller it is, the more decimals it has. */
export function figure(value: number): string {
  return FIGURES[value < 1 ? 0 : value < 10 ? 1 : 2]?.format(value) ?? '';
}

export const counted = (count: number, noun: string): string => `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;

export const sentence = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** The last part of a URL's path, with any `:line`. */
export const fileName = (url: string): string => /[^/]+\/?(:\d+)*$/.exec(url)?.[0] ?? url;
