import { CookieJar } from '../document/cookies.js';
import { DocumentError } from '../document/position.js';
import type { FetchRequest } from '../document/resource.js';
import type { DataRecord } from '../document/script/scope.js';
import { messageOf } from '../runtime/errors.js';
import { extend } from '../runtime/extend.js';
import { Allowance } from './allowance.js';
import { Runaway } from './events.js';
import type { Services } from './home.js';
import { CcxmlSession, type Neighbours, type SessionOptions } from './session.js';

const MAX_SESSIONS = 20_000;
const CREATIONS = { burst: 100, perSecond: 5 };
/** Of one family, those that have no call. */
const MAX_WITHOUT_CALLS = 200;

/** A session that a call or a web application started, and all that it and they have created. */
interface Family {
  readonly members: Set<CcxmlSession>;
  readonly creations: Allowance;
}

/** All sessions of a gateway. */
export class Sessions implements Neighbours {
  ioProcessors: Readonly<Record<string, string>> = {};
  readonly #services: Services;
  readonly #running = new Map<string, { session: CcxmlSession; family: Family; parent?: CcxmlSession }>();

  constructor(services: Services) {
    this.#services = services;
  }

  get size(): number {
    return this.#running.size;
  }

  find(id: string): CcxmlSession | undefined {
    return this.#running.get(id)?.session;
  }

  /** It takes events from now on, and handles them once it is started. Throws a `Runaway`. */
  create(options: Omit<SessionOptions, 'parentId'>, parent?: CcxmlSession): CcxmlSession {
    if (this.#running.size >= MAX_SESSIONS) throw new Runaway(`the gateway has its ${MAX_SESSIONS} sessions`);
    const session = new CcxmlSession(this.#services, this, extend(options, { parentId: parent?.id }));
    const family = this.#running.get(parent?.id ?? '')?.family ?? {
      members: new Set(),
      creations: new Allowance(this.#services.clock, CREATIONS.burst, CREATIONS.perSecond),
    };
    family.members.add(session);
    session.onActivity = () => family.creations.earn();
    this.#running.set(session.id, { session, family, parent });
    return session;
  }

  createChild(parent: CcxmlSession, request: FetchRequest, values: DataRecord): string {
    const family = this.#running.get(parent.id)?.family;
    if (!family?.creations.spend()) throw new Runaway('it and the sessions that it has created keep creating more');
    if ([...family.members].filter(({ calls }) => calls.size === 0).length >= MAX_WITHOUT_CALLS) {
      throw new Runaway(`it and the sessions that it has created are ${MAX_WITHOUT_CALLS} without a call`);
    }
    const child = this.create(
      {
        startupMode: 'createccxml',
        values,
        cookies: request.cookies ?? new CookieJar(),
        speechTables: parent.services.speechTables,
      },
      parent,
    );
    parent.children++;
    child.secrets.inherit(parent.secrets);
    void this.#startChild(child, parent, request);
    return child.id;
  }

  onEnded(session: CcxmlSession, farewell: DataRecord): void {
    const { family, parent } = this.#running.get(session.id) ?? {};
    this.#running.delete(session.id);
    family?.members.delete(session);
    if (!parent) return;
    parent.children--;
    parent.deliver({ event: { name: 'ccxml.exit', sessionid: session.id, eventsource: session.id, ...farewell } });
  }

  close(reason: string): void {
    // A session's last transition may create another.
    for (const { session } of this.#running.values()) session.kill(reason);
  }

  async #startChild(child: CcxmlSession, parent: CcxmlSession, request: FetchRequest): Promise<void> {
    const sessionid = child.id;
    try {
      const program = await this.#services.loader.load({ ...request, signal: child.signal });
      parent.post({ name: 'ccxml.created', sessionid });
      await child.start(program);
    } catch (error) {
      const entry = this.#running.get(sessionid);
      if (!entry) return;
      // A session that never ran has no exit to report.
      entry.parent = undefined;
      parent.children--;
      child.kill('its document could not be loaded');
      if (!(error instanceof DocumentError)) parent.log.error({ err: error }, 'a session could not be created');
      parent.post({ name: 'error.createccxml', sessionid, reason: messageOf(error) });
    }
  }
}
