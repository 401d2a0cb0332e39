import type { Applications } from './applications.js';
import { locationOf } from './location.js';
import type { HttpSettings, Settings } from './settings.js';

/** What the HTTP port may do with a gateway. It is no part of the package's API. */
export interface Control extends Pick<Applications, 'createSession' | 'send'> {
  readonly http: HttpSettings;
  /** Tells sessions the URL of each processor. */
  announce(processors: Readonly<Record<string, string>>): void;
  /** The document that a web application names, if it may be run. */
  locate(uri: string): URL | undefined;
}

export function controlOf(applications: Applications, settings: () => Settings): Control {
  return {
    get http() {
      return settings().http;
    },
    announce(processors) {
      applications.ioProcessors = processors;
    },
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
