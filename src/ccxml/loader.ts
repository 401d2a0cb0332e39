import type { Dialog } from '../call/dialog.js';
import type { Element } from '../document/element.js';
import { logWarnings } from '../document/findings.js';
import { Library } from '../document/library.js';
import { createResource, type Fetcher, type FetchRequest } from '../document/resource.js';
import type { DataRecord } from '../document/script/scope.js';
import { decodeText } from '../document/text.js';
import type { Log } from '../runtime/log.js';
import { BUILT_IN } from './built-in.js';
import { type CcxmlDocument, compile } from './document.js';

const CACHE_BYTES = 16 * 1024 * 1024;

/** A document with all that it needs to run. */
export interface Program {
  readonly document: CcxmlDocument;
  readonly scripts: ReadonlyMap<Element, string>;
  /** For the built-in document: the dialog that it is to run, already fetched. */
  readonly dialog?: PreparedDialog;
}

export interface PreparedDialog {
  readonly url: URL;
  readonly type: string;
  readonly parameters: DataRecord;
  readonly prepared: Dialog;
}

/** Fetches and compiles CCXML documents and their scripts, for all sessions. */
export class CcxmlLoader {
  readonly scripts: Library<string>;
  readonly #documents: Library<CcxmlDocument>;
  readonly #builtIn = compile(createResource(new URL('tipring:/built-in.ccxml'), Buffer.from(BUILT_IN)));

  /** A document's warnings are logged once, as it is compiled. */
  constructor(fetcher: Fetcher, log: Log) {
    const build: typeof compile = (resource) => {
      const document = compile(resource);
      logWarnings(document.warnings, log);
      return document;
    };
    this.#documents = new Library({ fetcher, build, capacity: CACHE_BYTES });
    this.scripts = new Library({ fetcher, build: decodeText, capacity: CACHE_BYTES });
  }

  async load(request: FetchRequest): Promise<Program> {
    const { signal, cookies } = request;
    const document = await this.#documents.load(request);
    const scripts = new Map<Element, string>();
    for (const [element, source] of document.externalScripts) {
      scripts.set(element, await this.scripts.load({ ...source, signal, cookies }));
    }
    return { document, scripts };
  }

  around(dialog: PreparedDialog): Program {
    return { document: this.#builtIn, scripts: new Map(), dialog };
  }
}
