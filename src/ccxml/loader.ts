import type { Dialog } from '../call/dialog.js';
import { Library } from '../document/library.js';
import { createResource, type Fetcher } from '../document/resource.js';
import { decodeText } from '../document/text.js';
import { type CcxmlDocument, compile } from './document.js';
import type { Program } from './session.js';

const CACHE_BYTES = 16 * 1024 * 1024;

/** Answers, runs one dialog, and hangs up. */
const BUILT_IN = `<ccxml version="1.0">
  <var name="call"/>
  <eventprocessor>
    <transition event="connection.alerting"><assign name="call" expr="event$.connectionid"/><accept/></transition>
    <transition event="connection.connected"><dialogstart src="session.values.dialog"/></transition>
    <transition event="dialog.disconnect"><disconnect connectionid="call"/></transition>
    <transition event="dialog.exit error.*"><exit/></transition>
  </eventprocessor>
</ccxml>`;

/** Fetches and compiles CCXML documents for all sessions. */
export class CcxmlLoader {
  readonly #documents: Library<CcxmlDocument>;
  readonly #scripts: Library<string>;
  readonly #builtIn = compile(createResource(new URL('tipring:/built-in.ccxml'), Buffer.from(BUILT_IN)));

  constructor(fetcher: Fetcher) {
    this.#documents = new Library({ fetcher, build: compile, capacity: CACHE_BYTES });
    this.#scripts = new Library({ fetcher, build: decodeText, capacity: CACHE_BYTES });
  }

  async load(url: URL, signal?: AbortSignal): Promise<Program> {
    const document = await this.#documents.load({ url, signal });
    const scripts = new Map();
    for (const [element, source] of document.externalScripts) {
      scripts.set(element, await this.#scripts.load({ url: source, referrer: document.url, signal }));
    }
    return { document, scripts, values: {} };
  }

  /** Call control for an application that is only a dialog. */
  around(url: URL, dialog: Dialog): Program {
    return { document: this.#builtIn, scripts: new Map(), values: { dialog: url.href }, dialog };
  }
}
