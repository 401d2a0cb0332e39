import {
  type Dialog,
  type DialogContext,
  type DialogServices,
  type DialogSource,
  type DialogType,
  urlOf,
} from '../call/dialog.js';
import { logWarnings } from '../document/findings.js';
import { Library } from '../document/library.js';
import type { Sandbox } from '../document/script/sandbox.js';
import { type DataRecord, Scope } from '../document/script/scope.js';
import { decodeText } from '../document/text.js';
import { extend } from '../runtime/extend.js';
import { Application } from './application.js';
import type { DocumentJump, Session, Shared } from './context.js';
import { compile } from './document.js';
import { FatalError } from './events.js';
import type { ObjectFunctions } from './items/object.js';
import { openDocument } from './navigation.js';
import { Recordings } from './recordings.js';
import { suggestHangup } from './returned-values.js';
import { declareSessionVariables } from './session-variables.js';

const CACHE_BYTES = 16 * 1024 * 1024;
const APOLOGY = 'Sorry, something has gone wrong. Goodbye.';

export interface VoiceXmlOptions extends DialogServices {
  readonly sandbox: Sandbox;
  readonly objects?: ObjectFunctions;
}

/** Dialogs written in VoiceXML. Section numbers in this folder are those of VoiceXML 2.0. */
export class VoiceXml implements DialogType {
  readonly #sandbox: Sandbox;
  readonly #shared: Shared;

  constructor({ fetcher, grammars, sandbox, log, objects = {} }: VoiceXmlOptions) {
    // A document's warnings are logged once, as it is compiled.
    const build: typeof compile = (resource) => {
      const document = compile(resource);
      logWarnings(document.warnings, log);
      return document;
    };
    this.#sandbox = sandbox;
    this.#shared = {
      fetcher,
      objects,
      grammars,
      documents: new Library({ fetcher, build, capacity: CACHE_BYTES }),
      scripts: new Library({ fetcher, build: decodeText, capacity: CACHE_BYTES }),
    };
  }

  async prepare(source: DialogSource): Promise<Dialog> {
    const start = await openDocument(this.#shared.documents, extend(source.request, { url: urlOf(source) }));
    return { run: (context) => this.#run(start, context) };
  }

  async #run(start: DocumentJump, dialog: DialogContext): Promise<DataRecord> {
    const { conversation } = dialog;
    const scripts = await this.#sandbox.createContext();
    try {
      const scope = Scope.outermost(scripts, 'session');
      declareSessionVariables(scope, dialog);
      const session: Session = {
        scope,
        ...dialog,
        ...this.#shared,
        thrown: scope.child(),
        recordings: new Recordings(),
        runSubdialog: (jump, call) => new Application(session, call).run(jump),
        hungUp: false,
        steps: 0,
      };
      const ending = await new Application(session).run(start);
      suggestHangup(session, ending.to === 'exit' ? ending.returned : undefined);
      await conversation.finish();
      return ending.to === 'exit' ? ending.values : {};
    } catch (error) {
      if (error instanceof FatalError)
        await conversation.finish({ parts: [{ kind: 'text', text: APOLOGY }], bargeIn: false });
      throw error;
    } finally {
      scripts.close();
    }
  }
}
