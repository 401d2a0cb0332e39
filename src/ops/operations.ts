import { type Address, formatAddress } from '../runtime/network.js';
import { attachHep } from './hep.js';
import { serveHttp } from './http-server.js';
import { attachMetrics } from './metrics.js';
import { attachRecords } from './records/attach.js';
import { attachCacheApi } from './routes/cache.js';
import { attachCallsApi } from './routes/calls.js';
import { attachConsole } from './routes/console.js';
import { healthRoutes } from './routes/health.js';
import { attachPhone } from './routes/phone.js';
import { PROCESSORS, processorRoutes } from './routes/processors.js';
import { writeRunFile } from './run-file.js';
import type { Attachment, Services } from './services.js';

type Attach = (services: Services) => Attachment | Promise<Attachment>;

/** These run whether or not there is an HTTP port. */
const ALWAYS: readonly Attach[] = [attachRecords, attachHep];
const WITH_HTTP: readonly Attach[] = [attachCallsApi, attachMetrics, attachCacheApi, attachPhone, attachConsole];

export interface Operations {
  readonly httpAddress?: Address;
  close(): Promise<void>;
}

/** Starts all that runs beside a gateway. Rejects with a `UserError`. */
export async function startOperations(services: Services, httpPort?: number): Promise<Operations> {
  const attached: Attachment[] = [];
  const close = async (): Promise<void> => void (await Promise.all(attached.splice(0).map((one) => one.close?.())));
  try {
    for (const attach of httpPort === undefined ? ALWAYS : [...ALWAYS, ...WITH_HTTP])
      attached.push(await attach(services));
    if (httpPort === undefined) return { close };
    const { gateway } = services;
    const { control } = gateway;
    const http = await serveHttp({
      address: { ip: control.settings.http.address, port: httpPort },
      routes: [...healthRoutes(gateway), ...processorRoutes(control), ...attached.flatMap(({ routes = [] }) => routes)],
      token: () => control.settings.http.token,
    });
    attached.push(http);
    const { dataDir } = control.settings;
    if (dataDir) attached.push(writeRunFile(dataDir, { sip: gateway.sipAddress, http: http.address }, services.log));
    const origin = (control.settings.http.url ?? `http://${formatAddress(http.address)}`).replace(/\/$/, '');
    control.announce(Object.fromEntries(PROCESSORS.map((name) => [name, `${origin}/ccxml/${name}`])));
    return { httpAddress: http.address, close };
  } catch (error) {
    await close();
    throw error;
  }
}
