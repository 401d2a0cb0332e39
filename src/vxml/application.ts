import type { Scope } from '../document/script/scope.js';
import {
  type Context,
  type DocumentJump,
  type Ending,
  EXIT,
  type Jump,
  type Session,
  type SubdialogCall,
} from './context.js';
import { initialize, runForm } from './form.js';

/** Moves from document to document, keeping a root's variables for as long as its leaves run (§1.5.2). */
export class Application {
  readonly #session: Session;
  readonly #call?: SubdialogCall;
  #current?: { readonly rootUrl: string; readonly scope: Scope; readonly inLeaf: boolean };

  constructor(session: Session, call?: SubdialogCall) {
    this.#session = session;
    this.#call = call;
  }

  async run(start: DocumentJump): Promise<Ending> {
    let jump: Jump = start;
    while (jump.to === 'document') jump = await this.#runDocument(jump);
    return jump.to === 'exit' || jump.to === 'return' ? jump : EXIT;
  }

  async #runDocument(target: DocumentJump): Promise<Jump> {
    const { document, root, form, result } = target;
    const [session, call] = [this.#session, this.#call];
    const top = root ?? document;
    const kept = this.#keptScope(target);
    const scope = kept ?? (call?.holder ?? session.thrown).childWithin(session.scope, 'application', 'document');
    this.#current = { rootUrl: top.url.href, scope, inLeaf: root !== undefined };

    let context: Context = { session, call, document: top, applicationScope: scope, scope, ancestry: [top.root] };
    scope.declare('lastresult$');
    let jump = kept ? undefined : await initialize(top.root, context, new Map());
    if (root && !jump) {
      context = { ...context, document, root, scope: scope.child('document'), ancestry: [document.root, root.root] };
      jump = await initialize(document.root, context, new Map());
    }
    jump ??= form ? { to: 'form', form, result } : EXIT;
    while (jump.to === 'form') jump = await runForm(jump, context);
    return jump;
  }

  #keptScope({ document, root, submitted }: DocumentJump): Scope | undefined {
    if (this.#current?.rootUrl !== (root ?? document).url.href) return undefined;
    return root || (this.#current.inLeaf && !submitted) ? this.#current.scope : undefined;
  }
}
