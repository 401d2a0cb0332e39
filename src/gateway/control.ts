import type { Applications } from './applications.js';
import type { CallBook } from './call-book.js';
import { locationOf } from './location.js';
import type { Settings } from './settings.js';
import type { Switchboard } from './switchboard.js';

export type GatewayState = 'running' | 'draining' | 'closing';

/** What operations may do with a gateway. It is no part of the package's API. */
export interface Control extends Pick<Applications, 'createSession' | 'send'>, Pick<Switchboard, 'take'> {
  /** As last reloaded. */
  readonly settings: Settings;
  readonly state: GatewayState;
  /** Resolves once it has closed, for whatever reason. */
  readonly closed: Promise<void>;
  readonly calls: CallBook;
  /** Tells sessions the URL of each processor. */
  announce(processors: Readonly<Record<string, string>>): void;
  /** The document that a web application names, if it may be run. */
  locate(uri: string): URL | undefined;
}

interface ControlParts extends Pick<Control, 'calls' | 'closed'> {
  readonly applications: Applications;
  readonly switchboard: Switchboard;
  readonly settings: () => Settings;
  readonly state: () => GatewayState;
}

export function controlOf({ applications, switchboard, calls, closed, settings, state }: ControlParts): Control {
  return {
    calls,
    closed,
    get settings() {
      return settings();
    },
    get state() {
      return state();
    },
    announce(processors) {
      applications.ioProcessors = processors;
    },
    take: (arrival) => switchboard.take(arrival),
    createSession: (request, values) => applications.createSession(request, values),
    send: (sessionId, event) => applications.send(sessionId, event),
    locate(uri) {
      const { folder } = settings();
      const url = locationOf(uri, folder);
      const inside = folder && url?.href.startsWith(folder.href) && !/%2f/i.test(url.href);
      return url?.protocol !== 'file:' || inside ? url : undefined;
    },
  };
}
