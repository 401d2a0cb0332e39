// The console's pages, and the history that its charts show.
import { FILES, loadFile } from '../../console/server/files.js';
import { History, KEPT_SECONDS, SAMPLE_SECONDS } from '../../console/server/history.js';
import { Refusal } from '../answer.js';
import type { Route } from '../route.js';
import type { Attachment, Services } from '../services.js';

/** They hold no data, and must load before they can ask for the token. */
const PAGES = [...FILES].map(
  ([path, file]): Route => ({
    method: 'GET',
    path,
    open: true,
    serve: async () => ({ status: 200, ...(await loadFile(file)) }),
  }),
);

export function attachConsole({ gateway, clock, log }: Services): Attachment {
  const history = new History(gateway, clock, log);
  const route: Route = {
    method: 'GET',
    path: '/api/history',
    serve({ query }) {
      const seconds = Number(query.get('seconds') ?? KEPT_SECONDS);
      if (!(seconds >= SAMPLE_SECONDS && seconds <= KEPT_SECONDS))
        throw new Refusal(400, `"seconds" must be from ${SAMPLE_SECONDS} to ${KEPT_SECONDS}`);
      return { status: 200, body: history.over(seconds) };
    },
  };
  return { routes: [...PAGES, route], close: () => history.close() };
}
