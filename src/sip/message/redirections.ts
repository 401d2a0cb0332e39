// Where a call has been before it reached us.
import type { Headers } from './headers.js';
import { SyntaxFault, splitOutside, unquote } from './syntax.js';
import { readNameAddress, type SipUri } from './uri.js';

/** RFC 4458's causes, in the words of RFC 5806. */
const CAUSES = new Map([
  ['302', 'unconditional'],
  ['404', 'unknown'],
  ['408', 'no-answer'],
  ['480', 'deflection'],
  ['486', 'user-busy'],
  ['487', 'deflection'],
  ['503', 'unavailable'],
]);

export interface Redirection {
  readonly uri: string;
  readonly reason: string;
  readonly private: boolean;
}

/** From History-Info (RFC 7044), or else Diversion (RFC 5806). The number first called comes first. */
export function redirectionsIn(headers: Headers): Redirection[] {
  const history = entriesOf(headers['history-info']).map(({ uri }) => uri as SipUri);
  if (history.length > 1) {
    return history.slice(0, -1).map((uri, index) => {
      const cause = history[index + 1]?.getParam('cause') ?? /cause=(\d+)/.exec(uri.embedded.get('reason') ?? '')?.[1];
      return { uri: uri.bare, reason: CAUSES.get(cause ?? '') ?? 'unknown', private: uri.embedded.has('privacy') };
    });
  }
  return entriesOf(headers.diversion)
    .reverse()
    .map((entry) => ({
      uri: (entry.uri as SipUri).bare,
      reason: unquote(entry.getParam('reason') ?? 'unknown').toLowerCase(),
      private: unquote(entry.getParam('privacy') ?? 'off').toLowerCase() !== 'off',
    }));
}

/** The addresses in a list. One that cannot be read is left out. */
export function entriesOf(header = ''): ReturnType<typeof readNameAddress>[] {
  return (header ? splitOutside(header, ',') : []).flatMap((entry) => {
    try {
      return [readNameAddress(entry)];
    } catch (error) {
      if (error instanceof SyntaxFault) return [];
      throw error;
    }
  });
}
