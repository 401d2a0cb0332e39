import { CONFIGURATION, type Configuration } from '../config/schema.js';
import type { Catalog } from './catalog.js';
import type { Entry } from './entry.js';
import type { Keyword } from './keywords.js';
import type { Report } from './report.js';

/** The contexts in which the node read `tel:` URIs. */
export function diallingOf(node: Entry, catalog: Catalog, report: Report): Configuration['dialling'] {
  const reference = node.one('TelURLLocale');
  if (!reference) return undefined;
  const entry = catalog.find(reference.value, 'TelURLLocale');
  if (!entry) report.note(reference, `TelURLLocale: ${catalog.missing(reference.value, 'TelURLLocale')}`);
  if (!entry?.enabled) return undefined;
  const digits = (key: Keyword): string | undefined => entry.one(key)?.value.replace(/[ ().-]/g, '');
  const { data, error } = CONFIGURATION.safeParse({
    dialling: {
      globalContext: digits('GlobalContext')?.replace(/^(00)?(?=\d)/, '+'),
      localContext: digits('LocalContext'),
      internationalAccess: digits('InternationalAccess'),
    },
  });
  const [issue] = error?.issues ?? [];
  if (issue) entry.problem = `${String(issue.path.at(-1))} ${issue.message}; write "dialling" by hand`;
  else entry.imported = true;
  return data?.dialling;
}
