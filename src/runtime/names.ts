import type { SrvRecord } from 'node:dns';
import { lookup, Resolver } from 'node:dns/promises';
import { codeOf } from './errors.js';

const PATIENCE = { timeout: 2000, tries: 2 };
const NO_SUCH_RECORD = ['ENOTFOUND', 'ENODATA'];

/** A name that does not exist gives an empty list. A look-up that fails rejects. */
export interface Names {
  services(name: string): Promise<SrvRecord[]>;
  addresses(name: string): Promise<string[]>;
}

/** With no servers named, it asks the system's, and addresses may also come from its hosts file. */
export function systemNames(servers: readonly string[] = []): Names {
  const resolver = new Resolver(PATIENCE);
  if (servers.length > 0) resolver.setServers(servers);
  return {
    // RFC 6761 §6.3: no server is asked about this machine's own name.
    services: async (name) => (/(^|\.)localhost\.?$/i.test(name) ? [] : orNone(resolver.resolveSrv(name))),
    async addresses(name) {
      if (servers.length === 0) {
        return (await orNone(lookup(name, { all: true, verbatim: false }))).map(({ address }) => address);
      }
      const [four, six] = await Promise.all([orNone(resolver.resolve4(name)), resolver.resolve6(name).catch(() => [])]);
      return [...four, ...six];
    },
  };
}

async function orNone<Record>(records: Promise<Record[]>): Promise<Record[]> {
  try {
    return await records;
  } catch (error) {
    if (NO_SUCH_RECORD.includes(codeOf(error) ?? '')) return [];
    throw error;
  }
}
