import type { Selection } from '../../document/http/selection.js';
import { Refusal } from '../answer.js';
import { timeIn } from '../query.js';
import type { Attachment, Services } from '../services.js';

const MAX_PATTERNS = 100;

export function attachCacheApi({ fetcher, log }: Services): Attachment {
  return {
    routes: [
      {
        method: 'GET',
        path: '/api/cache',
        serve: ({ query }) => ({ status: 200, body: { entries: fetcher.cache.list(selectionIn(query)) } }),
      },
      {
        method: 'DELETE',
        path: '/api/cache',
        serve({ query }) {
          if (query.size === 0) throw new Refusal(400, 'give "url" or "olderThan"; url=* expires everything');
          const entries = fetcher.cache.expire(selectionIn(query));
          log.info(`cache entries expired on request: ${entries.length}`);
          return { status: 200, body: { entries } };
        },
      },
    ],
  };
}

/** A misspelt field must not widen what is expired. */
function selectionIn(query: URLSearchParams): Selection {
  if ([...query.keys()].some((name) => name !== 'url' && name !== 'olderThan'))
    throw new Refusal(400, 'the only fields are "url" and "olderThan"');
  const urls = query.getAll('url');
  if (urls.length > MAX_PATTERNS) throw new Refusal(400, `a request may have ${MAX_PATTERNS} URLs`);
  return { urls, olderThan: timeIn(query, 'olderThan') };
}
