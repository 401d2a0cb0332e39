import { IncomingRequestMessage } from 'sip.js/lib/core/index.js';

const MAX_KNOWN = 1000;
const MAX_KNOWN_LENGTH = 50;

const known = new Map<string, string>();

/** The spelling under which sip.js files a header. It works that out at every look-up, and does not export how. */
export function titleOf(name: string): string {
  let title = known.get(name);
  if (title !== undefined) return title;
  const probe = new IncomingRequestMessage();
  probe.setHeader(name, '');
  [title = name] = Object.keys(probe.headers);
  if (known.size === MAX_KNOWN) known.clear();
  if (name.length <= MAX_KNOWN_LENGTH) known.set(name, title);
  return title;
}
