import { type Dialog, type DialogContext, type DialogSource, type DialogType, urlOf } from '../call/dialog.js';
import { type Parties, signallingOf } from '../call/parties.js';
import { Library } from '../document/library.js';
import type { Fetcher } from '../document/resource.js';
import type { Sandbox } from '../document/script/sandbox.js';
import { type DataRecord, Scope } from '../document/script/scope.js';
import { decodeText } from '../document/text.js';
import { Grammars } from '../grammar/grammars.js';
import { Application } from './application.js';
import type { DocumentJump } from './context.js';
import { compile, type VxmlDocument } from './document.js';
import { FatalError } from './events.js';
import { openDocument } from './navigation.js';

const CACHE_BYTES = 16 * 1024 * 1024;
const APOLOGY = 'Sorry, something has gone wrong. Goodbye.';

/** Dialogs written in VoiceXML. Section numbers in this folder are those of VoiceXML 2.0. */
export class VoiceXml implements DialogType {
  readonly #sandbox: Sandbox;
  readonly #documents: Library<VxmlDocument>;
  readonly #scripts: Library<string>;
  readonly #grammars: Grammars;

  constructor(fetcher: Fetcher, sandbox: Sandbox) {
    this.#sandbox = sandbox;
    this.#grammars = new Grammars(fetcher, sandbox);
    this.#documents = new Library({ fetcher, build: compile, capacity: CACHE_BYTES });
    this.#scripts = new Library({ fetcher, build: decodeText, capacity: CACHE_BYTES });
  }

  async prepare(source: DialogSource): Promise<Dialog> {
    const start = await openDocument(this.#documents, { ...source.request, url: urlOf(source) });
    return { run: (context) => this.#run(start, context) };
  }

  async #run(start: DocumentJump, dialog: DialogContext): Promise<DataRecord> {
    const { conversation, parties, parameters } = dialog;
    const scripts = await this.#sandbox.createContext();
    try {
      const scope = Scope.outermost(scripts, 'session');
      scope.set('connection', { ...(parties && describe(parties)), ccxml: { values: parameters } });
      const session = {
        ...dialog,
        documents: this.#documents,
        scripts: this.#scripts,
        grammars: this.#grammars,
        hungUp: false,
        steps: 0,
      };
      const values = await new Application(session, scope).run(start);
      await conversation.finish();
      return values;
    } catch (error) {
      if (error instanceof FatalError)
        await conversation.finish({ parts: [{ kind: 'text', text: APOLOGY }], bargeIn: false });
      throw error;
    } finally {
      scripts.close();
    }
  }
}

function describe(parties: Parties): DataRecord {
  const ends = { local: { uri: parties.local }, remote: { uri: parties.remote } };
  return { ...ends, originator: ends[parties.originator], ...signallingOf(parties) };
}
