// The kinds of value in a configuration file. Each message completes a sentence that starts with the key.
// None repeats the value, which may be a secret.
import { isIP } from 'node:net';
import * as z from 'zod';
import { isAddressRange } from '../../runtime/address-ranges.js';
import { isPort } from '../../runtime/network.js';
import { SipUri } from '../../sip/message/uri.js';
import { protocolOf } from '../../sip/transport/locator.js';
import { serverUriProblem } from '../../speech/mrcp/server-uri.js';

const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 };
const HOST = /^[a-z\d]([a-z\d.-]*[a-z\d.])?$/i;

/** A single value, which `read` turns into its meaning, or into nothing if it is not what is `expected`. */
function scalar<Value>(expected: string, read: (text: string) => Value | undefined): z.ZodType<Value> {
  const message = `must be ${expected}`;
  // The file is read as text throughout. The other types are for editors that use the JSON schema.
  return z
    .union([z.string(), z.number(), z.boolean()], {
      error: ({ input }) => (input === undefined ? `is missing; it ${message}` : message),
    })
    .describe(expected)
    .transform((input, context) => {
      const value = input === '' ? undefined : read(String(input));
      if (value !== undefined) return value;
      context.addIssue(input === '' ? `is empty; it ${message}. Put a value that starts with # in quotes` : message);
      return z.NEVER;
    });
}

export const matching = (expected: string, pattern: RegExp): z.ZodType<string> =>
  scalar(expected, (value) => (pattern.test(value) ? value : undefined));

export const text = matching('one line of text', /^\P{Cc}+$/u);
export const ipAddress = scalar('an IP address such as 192.0.2.10', (value) => (isIP(value) ? value : undefined));
export const hostName = matching(
  'a host name such as sip.example.net, with or without a port',
  /^([\w.-]+|\[[\da-f:]+\])(:\d{1,4}|:[1-5]\d{4})?$/i,
);

export const addressRange = scalar('an IP address, or a range such as 192.0.2.0/24', (value) =>
  isAddressRange(value) ? value : undefined,
);

export const destination = scalar('a host name, an IP address, or a range such as 192.0.2.0/24', (value) =>
  isAddressRange(value) || HOST.test(value) ? value : undefined,
);

export const dnsServer = scalar('an IP address, with or without a port', (value) => {
  const [, ip = value, port = '53'] = /^\[(.+)\]:(\d+)$/.exec(value) ?? /^([\d.]+):(\d+)$/.exec(value) ?? [];
  return isIP(ip) && isPort(Number(port)) ? value : undefined;
});

export function integer(least: number, most: number): z.ZodType<number> {
  return scalar(`a whole number from ${least} to ${most}`, (value) =>
    /^\d+$/.test(value) && Number(value) >= least && Number(value) <= most ? Number(value) : undefined,
  );
}

export const port = integer(0, 65_535);
export const rate = scalar('a number above zero', (value) => (Number(value) > 0 ? Number(value) : undefined));

export const portRange = scalar('a range of ports above 1023, such as 16384-32767', (value) => {
  const [first = 0, last = 0] = /^(\d+) *- *(\d+)$/.exec(value)?.slice(1).map(Number) ?? [];
  return first > 1023 && first + (first % 2) < last && isPort(last) ? { first, last } : undefined;
});

export const flag = scalar('true or false', (value) => {
  if (/^(true|yes|on)$/i.test(value)) return true;
  return /^(false|no|off)$/i.test(value) ? false : undefined;
});

export function choice<const Choice extends string>(choices: readonly Choice[]): z.ZodType<Choice> {
  return scalar(`one of: ${choices.join(', ')}`, (value) =>
    choices.find((one) => one.toLowerCase() === value.toLowerCase()),
  );
}

/** In milliseconds. A bare number is seconds. */
function readTime(value: string, least: number): number | undefined {
  const [, amount, unit = 's'] = /^(\d+\.?\d*) *(ms|s|m|min|h)?$/i.exec(value) ?? [];
  const time = Number(amount) * Number(UNITS[unit.toLowerCase()]);
  return time >= least && time <= 24 * 3_600_000 ? time : undefined;
}

const times = (least: number): string => `a time such as 90s or 5m, from ${least / 1000}s to 24h`;

export const time = (least: number): z.ZodType<number> => scalar(times(least), (value) => readTime(value, least));

/** `off` is 0. */
export const timeOrOff = (least: number): z.ZodType<number> =>
  scalar(`off, or ${times(least)}`, (value) => (/^(off|no|false|0)$/i.test(value) ? 0 : readTime(value, least)));

/** In milliseconds. It needs its unit, since a bare number elsewhere is seconds, and this one deletes files. */
export const days = scalar('a number of days such as 90d', (value) => {
  const count = Number(/^(\d{1,5}) *(d|days?)$/i.exec(value)?.[1]);
  return count > 0 ? count * 86_400_000 : undefined;
});

/** In bytes. */
export const size = scalar('a size such as 500MB, 20GB or 1.5TB', (value) => {
  const [, amount, prefix = ''] = /^(\d+\.?\d*) *([MGT])B$/i.exec(value) ?? [];
  return Number(amount) > 0 ? Number(amount) * 1000 ** (2 + 'MGT'.indexOf(prefix.toUpperCase())) : undefined;
});

export const server = scalar(
  'a server such as sip:pbx.example.net:5060;transport=tcp (udp, tcp or tls), with no user',
  (value) => {
    try {
      const bare = isIP(value) === 6 ? `[${value}]` : value;
      const uri = new SipUri(/^sips?:/i.test(bare) ? bare : `sip:${bare}`);
      const usable = !value.includes('@') && isPort(uri.port ?? 1) && (!uri.hasParam('transport') || protocolOf(uri));
      return usable ? uri : undefined;
    } catch {
      return undefined;
    }
  },
);

export const origin = scalar('an origin such as https://apps.example.net:8443, with no path', (value) =>
  /^https?:\/\/[^/@?#*]+\/?$/i.test(value) ? URL.parse(value)?.origin : undefined,
);

export const speechServer = scalar(
  'a speech server such as sip:speech.example.net:8060 (MRCPv2) or rtsp://speech.example.net:1554 (MRCPv1)',
  (value) => (serverUriProblem(value) === undefined ? value : undefined),
);

/** A single item may stand for a list of one. */
export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return z.preprocess((value) => (Array.isArray(value) ? value : [value]), z.array(item)).meta({ short: true });
}

/** A single value may stand for a section that has only this key. */
export function shortFor<Item>(key: string, item: z.ZodType<Item>): z.ZodType<Item> {
  return z.preprocess((value) => (typeof value === 'string' ? { [key]: value } : value), item).meta({ short: true });
}

const emptyAsObject = (value: unknown): unknown => (value === '' || value === null ? {} : value);
const NOT_A_SECTION = 'must hold settings, each on an indented line as "key: value"';

/** For an unknown key, the message is the keys that are known. */
export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape, z.core.$strict>>> {
  const error = ({ code }: { code?: string }): string =>
    code === 'unrecognized_keys' ? Object.keys(shape).join(' ') : NOT_A_SECTION;
  return z.preprocess(emptyAsObject, z.strictObject(shape, { error }));
}

/** Keys of the user's choosing. */
export function named<Item>(item: z.ZodType<Item>): z.ZodType<Record<string, Item>> {
  return z.preprocess(emptyAsObject, z.record(z.string(), item, { error: NOT_A_SECTION }));
}

/** By locale. Anything but such a table stands for all locales. */
export function byLocale<Item>(item: z.ZodType<Item>): z.ZodType<Record<string, Item>> {
  const isTable = (value: unknown): boolean =>
    typeof value === 'object' && value !== null && !Array.isArray(value) && !('uri' in value);
  return z
    .preprocess((value) => (isTable(value) ? value : { '*': value }), z.record(z.string(), item))
    .meta({ short: 'list' });
}
