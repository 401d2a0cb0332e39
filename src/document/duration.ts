/** Milliseconds in a time such as `1.5s` or `300ms`. A bare number is taken as milliseconds. */
export function parseDuration(text: string): number | undefined {
  const [, amount, unit] = /^\+?(\d+(?:\.\d*)?|\.\d+)\s*(ms|s)?$/i.exec(text.trim()) ?? [];
  return amount === undefined ? undefined : Number(amount) * (unit?.toLowerCase() === 's' ? 1000 : 1);
}
