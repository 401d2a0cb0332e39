// Follows what a document refers to, and blames the referring element for what is not there.
import type { Element } from '../document/element.js';
import type { Findings } from '../document/findings.js';
import { DocumentError, describeUrl, urlProblem } from '../document/position.js';
import { FetchError, type FetchRequest } from '../document/resource.js';
import { isLocal, NotFetched, type Sources } from './sources.js';

/** A file that a web server runs to make a document. */
const SERVER_PAGE = /\.(aspx?|cfm|cgi|do|erb|jspx?|php|pl|py|rb)$/i;

export interface Following {
  /** The call goes on without it, so its faults are warnings. */
  readonly optional?: boolean;
  /** The request sends data. It could change something on a server, so a check never makes it. */
  readonly submits?: boolean;
  readonly base?: URL;
}

type Judge = (error: DocumentError) => { readonly isWarning: boolean; readonly name: string };

/** The references of one document. */
export class References {
  constructor(
    readonly document: { readonly url: URL; readonly base: URL },
    readonly sources: Sources,
    readonly findings: Findings,
  ) {}

  /** What `load` makes of the target. Nothing if it has a fault, or cannot be known without a server. */
  async follow<Target>(
    element: Element,
    reference: string,
    load: (request: FetchRequest) => Promise<Target>,
    { optional = false, submits = false, base = this.document.base }: Following = {},
  ): Promise<Target | undefined> {
    const url = URL.parse(reference, base);
    if (!url) {
      this.findings.error(element, `<${element.name}> has ${urlProblem(reference, base)}`);
      return undefined;
    }
    const isFile = url.protocol === 'file:';
    if (isFile ? SERVER_PAGE.test(url.pathname) : submits && !isLocal(url)) return undefined;
    // Files are often checked where they are written, and run from a web server.
    const mayBeServed = isFile && (submits || url.search !== '' || reference.startsWith('/'));
    const name = isFile ? `"${reference.replace(/[?#].*/, '')}"` : describeUrl(url);
    return this.attempt(element, load({ url, referrer: this.document.url }), (error) => ({
      isWarning: optional || (mayBeServed && error instanceof FetchError),
      name,
    }));
  }

  /** Notes the fault that `loading` ends with: where it is, or else at the element. */
  async attempt<Target>(element: Element, loading: Promise<Target>, judge?: Judge): Promise<Target | undefined> {
    try {
      return await loading;
    } catch (error) {
      if (error instanceof NotFetched) return undefined;
      if (!(error instanceof DocumentError)) throw error;
      const { isWarning = false, name = `<${element.name}>` } = judge?.(error) ?? {};
      const [place, problem] = hasPlace(error) ? [error, error.problem] : [element, `${name}: ${error.problem}`];
      this.findings[isWarning ? 'warn' : 'error'](place, problem);
      return undefined;
    }
  }

  async audio(element: Element, reference: string, base?: URL): Promise<void> {
    // Which prompt libraries there are depends on the configuration that a call meets.
    if (/^prompt:/i.test(reference)) return;
    await this.follow(element, reference, (request) => this.sources.audio.load(request), { optional: true, base });
  }
}

/** Whether a fault is at a line that someone can open. */
function hasPlace({ position: { url, line } }: DocumentError): boolean {
  return line !== undefined && !['data:', 'builtin:'].includes(url.protocol);
}
